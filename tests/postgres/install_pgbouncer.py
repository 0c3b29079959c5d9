"""Unpacks Debian's PgBouncer, with the libraries that a bare system lacks: DESTINATION."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from sparring_ops.stack.install.debian import Apt


def install(destination):
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        apt = Apt(scratch)
        apt.use_fresh_lists()
        apt.fetch_missing_dependencies("pgbouncer")
        apt.fetch("pgbouncer")
        apt.unpack(root := scratch / "root")
        (kept := scratch / "kept").mkdir()
        for path in (root / "usr/sbin/pgbouncer", *root.glob("**/lib/*-linux-*/lib*.so.*")):
            if path.exists():
                shutil.copy(path, kept)
        shutil.copytree(kept, destination)


if __name__ == "__main__":
    install(*sys.argv[1:])
