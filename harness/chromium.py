"""Find Chromium on PATH. Run as a script, install Playwright's own if there is none."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import Browser, Page, Playwright


def on_path() -> str | None:
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright: Playwright) -> Browser:
    """Headless, and without Chromium's own network traffic."""
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    return playwright.chromium.launch(executable_path=on_path(), args=quiet)


def bytes_received(page: Page) -> int:
    """Over the network, headers included, since the page was opened."""
    entries = "[...performance.getEntriesByType('navigation'), ...performance.getEntriesByType('resource')]"
    return sum(page.evaluate(f"{entries}.map((entry) => entry.transferSize)"))


def install() -> None:
    if shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.run(["apt-get", "update", "-qq"], check=False)
        subprocess.run(["apt-get", "install", "-y", "-qq", "chromium"], check=False)
    if not on_path():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__" and not on_path():
    install()
