"""Runs a suite's selected cases once, however many of pytest-xdist's workers want them."""

import fcntl
import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Unpack

import sparring
from sparring.pytest_suites.outcomes import SuiteOutcome, no_run, outcome_of
from sparring.sdk.options import RunOptions
from sparring_domain.wording import inert
from sparring_runtime.text import pack
from sparring_runtime.whole_file import whole_file


def run_cases(suite: Path, **options: Unpack[RunOptions]) -> SuiteOutcome:
    try:
        with sparring.Client() as client:
            run = client.start(suite, **options)
            try:
                return outcome_of(client.wait(run.id))
            except BaseException:
                # Nobody is left to read what a server would go on paying for.
                if not run.message.owner:
                    with suppress(sparring.SparringError):
                        client.cancel(run.id)
                raise
    except sparring.SparringError as error:
        return no_run(inert(pack(str(error))))


def once_among_workers(folder: Path, suite: Path, cell: str, run: Callable[[], SuiteOutcome]) -> SuiteOutcome:
    """The first worker to ask runs the suite. The others wait for it, and read its outcome."""
    if not folder.is_dir():
        return no_run("pytest-xdist's workers must be on one machine, or each would pay for the suite")
    file = folder / f"{hashlib.sha256(ascii((suite, cell)).encode()).hexdigest()}.json"
    with file.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not file.exists():
            # This stays if the worker dies, so that the next one does not pay again.
            _save(file, no_run("the worker that ran this suite stopped early; see `sparring runs`"))
            _save(file, run())
        outcome: SuiteOutcome = json.loads(file.read_bytes())
        return outcome


def _save(file: Path, outcome: SuiteOutcome) -> None:
    with whole_file(file) as out:
        out.write(json.dumps(outcome).encode())
