# The app with a shared cache and Celery workers: docker compose up --scale worker=2
services:
  web:
    build: .
    ports: ["127.0.0.1:8050:8050"]
    environment: &shared
      REDIS_URL: redis://redis:6379/0
    depends_on: [redis]
    restart: unless-stopped

  worker:
    build: .
    command: ["celery", "-A", "queuescope.worker", "worker", "--loglevel", "warning"]
    environment: *shared
    healthcheck: {disable: true}  # the image's check is for the web server
    depends_on: [redis]
    restart: unless-stopped

  # No port is published: whoever can write to Redis can run code in the app.
  redis:
    image: redis:7-alpine
    command: ["redis-server", "--save", "", "--maxmemory", "256mb", "--maxmemory-policy", "volatile-lru"]
    restart: unless-stopped
