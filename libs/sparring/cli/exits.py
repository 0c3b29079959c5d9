"""How a command that cannot go on ends: one message, and an exit code."""

import sys
import traceback

BAD_INPUT = 2
UNFINISHED = 3


class Refused(Exception):
    """Bad input; nothing ran."""


class Unfinished(Exception):
    """The work could not be finished."""


def say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def explain(error: BaseException) -> tuple[int, str]:
    if isinstance(error, Refused | Unfinished):
        return BAD_INPUT if isinstance(error, Refused) else UNFINISHED, str(error)

    from sparring.errors import BadOption, SparringError, Unavailable, public_error

    if isinstance(error, BadOption):
        return BAD_INPUT, error.with_flags
    if public := error if isinstance(error, SparringError) else public_error(error):
        return UNFINISHED if type(public) in (Unavailable, SparringError) else BAD_INPUT, str(public)
    # A fault of ours must not look like a failed gate, which is what Python's own exit code means here.
    return UNFINISHED, "".join(traceback.format_exception(error)).rstrip()
