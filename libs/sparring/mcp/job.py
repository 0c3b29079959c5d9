"""The child process that runs or replays cases. It reads one job, and writes a JSON line for each report."""

import json
import os
import signal
import sys
from collections.abc import Callable
from typing import Any

import sparring
from sparring.errors import SparringError
from sparring.mcp import answers
from sparring.sdk.case_file import check_new
from sparring_domain.statuses import RunStatus

Send = Callable[..., None]


def main() -> None:
    job = json.loads(sys.stdin.readline())
    # What the agent prints goes to standard error.
    reports = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)

    def send(**report: Any) -> None:
        reports.write(json.dumps(report) + "\n")

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with sparring.Client() as client:
            # Bytecode is matched by size and whole seconds, so a quick small edit could go unseen.
            sys.dont_write_bytecode = True
            send(result=_do(client, job["verb"], job["arguments"], send))
    except SparringError as error:
        send(error=str(error))
    except KeyboardInterrupt:
        sys.exit(1)


def _do(client: sparring.Client, verb: str, arguments: dict[str, Any], send: Send) -> dict[str, Any]:
    if verb == "shrink":
        return _shrink(client, arguments, send)
    if verb == "bisect":
        return _bisect(client, arguments, send)

    # By run, since each cell of a matrix has one.
    finished: dict[str, int] = {}

    def on_progress(run: sparring.Run) -> None:
        counts = run.progress
        finished[run.id] = done = counts.passed + counts.failed + counts.errors + counts.unjudged
        # How many cells follow is not known here.
        total = None if run.message.cell.matrix_id else counts.total
        send(progress=[sum(finished.values()), total, f"run {run.id}: {counts.passed} of {done} passed"])

    if verb == "compare_models":
        return answers.report_answer(client.compare_models(**arguments, on_progress=on_progress))
    start: Callable[..., sparring.Report] = client.run if verb == "run" else client.fork
    return answers.report_answer(start(**arguments, on_progress=on_progress))


def _shrink(client: sparring.Client, arguments: dict[str, Any], send: Send) -> dict[str, Any]:
    def on_progress(shrink: sparring.Shrink) -> None:
        message = shrink.message
        send(progress=[message.replay_count, message.budget, f"turns left: {len(message.kept_turns)}"])

    if out := arguments.pop("out", None):
        check_new(out)
    found = client.shrink(**arguments, on_progress=on_progress)
    if found.status != RunStatus.COMPLETED:
        raise SparringError(found.summary())
    file = str(found.write(out).absolute()) if out and found.case else None
    case = {key: value for key, value in (found.case or {}).items() if value not in (None, [])}
    return found.to_dict() | {"case": case or None, "file": file}


def _bisect(client: sparring.Client, arguments: dict[str, Any], send: Send) -> dict[str, Any]:
    def on_progress(bisect: sparring.Bisect) -> None:
        send(progress=[bisect.replay_count, bisect.message.budget, bisect.message.summary])

    found = client.bisect(**arguments, on_progress=on_progress)
    if found.status == RunStatus.FAILED:
        raise SparringError(found.summary())
    return found.to_dict()


if __name__ == "__main__":
    main()
