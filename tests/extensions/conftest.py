import subprocess
import sys
from pathlib import Path

import pytest

from sparring_domain import registry


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """A folder into which the example package is built and installed. uv's own backend needs no download."""
    target = tmp_path_factory.mktemp("site")
    uv, package = Path(sys.executable).with_name("uv"), Path(__file__).with_name("package")
    options = ("--quiet", "--offline", "--no-cache", "--no-deps", "--python", sys.executable)
    subprocess.run([uv, "pip", "install", *options, "--target", target, package], check=True)
    return target


@pytest.fixture
def installed(site, monkeypatch):
    """The package, in the tests' own process."""
    monkeypatch.syspath_prepend(site)
    registry.rescan()
    yield
    monkeypatch.undo()
    registry.rescan()
