import os
import subprocess
from pathlib import Path

_TIMEOUT_SECONDS = 900


class SourceFailed(Exception):
    """One source could not supply a program. Another still may."""


def run(*command: str | Path, cwd: Path, **environment: str) -> str:
    """Run an installer's step, and return its output. What it creates, other accounts can read."""
    name = Path(command[0]).name
    try:
        done = subprocess.run(
            command,
            cwd=cwd,
            env={**os.environ, "LC_ALL": "C", **environment},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            umask=0o022,
            timeout=_TIMEOUT_SECONDS,
        )
    except OSError as error:
        raise SourceFailed(f"cannot run {name}: {error.strerror}") from error
    except subprocess.TimeoutExpired as error:
        raise SourceFailed(f"{name} did not finish in {_TIMEOUT_SECONDS} s") from error
    if done.returncode != 0:
        lines = done.stderr.strip().splitlines()
        raise SourceFailed(lines[-1] if lines else f"{name} exited with {done.returncode}")
    return done.stdout
