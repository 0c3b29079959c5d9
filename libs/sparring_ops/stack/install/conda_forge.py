"""Installing from conda-forge with py-rattler, in a child process that takes its memory away with it."""

import os
import sys
from pathlib import Path

from sparring_ops.stack.install.command import run


def install(spec: str, prefix: Path, scratch: Path) -> Path:
    script = "import sys; from sparring_ops.stack.install.conda_forge import main; main(*sys.argv[1:])"
    run(sys.executable, "-c", script, spec, prefix, scratch, cwd=scratch)
    return prefix / "bin"


def main(spec: str, prefix: str, scratch: str) -> None:
    import asyncio

    try:
        asyncio.run(_install(spec, Path(prefix), Path(scratch)))
    except Exception as error:
        print(" ".join(str(error).split()), file=sys.stderr, flush=True)
        os._exit(1)
    # rattler's threads may still be running, and must not meet an interpreter that is shutting down.
    os._exit(0)


async def _install(spec: str, prefix: Path, scratch: Path) -> None:
    import rattler

    records = await rattler.solve(
        ["conda-forge"],
        [spec],
        gateway=rattler.Gateway(cache_dir=scratch / "index"),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(records, prefix, cache_dir=scratch / "packages", show_progress=False)
