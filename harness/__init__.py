"""Real servers, requests and browsers on loopback, for both the tests and the benchmarks."""
