"""Finds the browser that `make chromium` accepts or installs."""

import shutil

# The first is Chromium without its window, which takes a quarter off the tests' CPU time.
_PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, _PROGRAMS)), None)
