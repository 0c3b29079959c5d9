"""Unpacks Debian's promtool to the given path, since conda-forge's Prometheus comes without it."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from sparring_stack.install.debian import Apt

if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        apt = Apt(Path(scratch))
        apt.use_fresh_lists()
        apt.fetch("prometheus")
        apt.unpack(Path(scratch, "root"))
        shutil.copy(Path(scratch, "root/usr/bin/promtool"), sys.argv[1])
