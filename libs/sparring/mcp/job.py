"""The child process that runs, forks or shrinks. It reads one job, and writes a JSON line for each report."""

import json
import os
import signal
import sys
from collections.abc import Callable
from typing import Any

import sparring
from sparring.causes.case_file import check_new
from sparring.errors import SparringError

Tell = Callable[..., None]


def main() -> None:
    job = json.loads(sys.stdin.readline())
    # What the agent prints goes to standard error.
    reports = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)

    def tell(**report: Any) -> None:
        reports.write(json.dumps(report) + "\n")

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with sparring.Client() as client:
            # Bytecode is matched by size and whole seconds, so a quick small edit could go unseen.
            sys.dont_write_bytecode = True
            tell(result=_do(client, job["verb"], job["arguments"], tell))
    except SparringError as error:
        tell(error=str(error))
    except KeyboardInterrupt:
        sys.exit(1)


def _do(client: sparring.Client, verb: str, arguments: dict[str, Any], tell: Tell) -> dict[str, Any]:
    if verb == "shrink":
        return _shrink(client, arguments, tell)

    def on_progress(run: sparring.Run) -> None:
        counts = run.progress
        done = counts.passed + counts.failed + counts.errors + counts.unjudged
        tell(progress=[done, counts.total, f"run {run.id}: {counts.passed} of {done} passed"])

    start: Callable[..., sparring.Report] = client.run if verb == "run" else client.fork
    return {"run_id": start(**arguments, on_progress=on_progress).id}


def _shrink(client: sparring.Client, arguments: dict[str, Any], tell: Tell) -> dict[str, Any]:
    def on_progress(shrink: sparring.Shrink) -> None:
        message = shrink.message
        tell(progress=[message.replay_count, message.budget, f"turns left: {len(message.kept_turns)}"])

    if out := arguments.pop("out"):
        check_new(out)
    found = client.shrink(**arguments, on_progress=on_progress)
    if found.status != "completed":
        raise SparringError(found.summary())
    file = str(found.write(out).absolute()) if out and found.case else None
    case = {key: value for key, value in (found.case or {}).items() if value not in (None, [])}
    return found.to_dict() | {"case": case or None, "file": file}


if __name__ == "__main__":
    main()
