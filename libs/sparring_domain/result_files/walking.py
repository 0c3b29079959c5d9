"""Goes through a result file a part at a time, and says where and why it cannot be read."""

import io
import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from sparring_domain.result_files import FORMAT
from sparring_domain.result_files.json_stream import JsonStream, NotJson
from sparring_domain.suite import BadInput

_REMEDY = "write one with `sparring run --json FILE` or `sparring import --json FILE`"
_OWN_KEYS = frozenset({"format", "run", "aggregate", "results"})
# A file whose keys were sorted may have this many others first.
_OTHER_KEYS = 6

TakeItem = Callable[[Any, int], None]

TakeOther = Callable[[str, Any], None]


class Malformed(ValueError):
    """Names the key, and what is wrong with it."""


def file_behind(name: str) -> str:
    """`grid.json#2` names the second cell in a matrix's result file. Any other name is the file's own."""
    cell = re.fullmatch(r"(.+)#[0-9]{1,9}", name)
    return cell[1] if cell and os.path.isfile(cell[1]) and not os.path.exists(name) else name


@contextmanager
def json_stream(name: str) -> Iterator[JsonStream]:
    with open(file := file_behind(name), "rb") as raw:
        stream = JsonStream(io.TextIOWrapper(raw, json.detect_encoding(raw.peek(4)[:4]), "surrogatepass"))
        yield stream if file == name else _cell_stream(stream, file, int(name.rpartition("#")[2]))


def _cell_stream(stream: JsonStream, file: str, number: int) -> JsonStream:
    cells: list[Any] = []
    try:
        for key in stream.keys():  # noqa: SIM118
            if key == "cells" and stream.peek() == "[":
                cells = stream.value()
            elif key == "runs" and 0 < number <= len(cells):
                for _, it in stream.items():
                    with suppress(KeyError, TypeError):
                        if it["run"]["id"] == cells[number - 1]["run_id"]:
                            return JsonStream(io.StringIO(json.dumps(it)))
                raise BadInput(f"{file}: cell {number} was not run")
            else:
                stream.value()
    except NotJson as error:
        raise BadInput(f"{file}:{stream.line}: not valid JSON: {error}") from None
    cause = f"its cells are #1 to #{len(cells)}" if cells else "it is not a matrix's result file"
    raise BadInput(f"{file}: there is no cell #{number}; {cause}")


def is_result_file(file: str) -> bool:
    """By its first keys, so also for one that is cut off or damaged further on."""
    own: set[str] = set()
    with suppress(OSError, ValueError), json_stream(file) as stream:
        for count, key in enumerate(stream.keys()):
            own |= {key} & _OWN_KEYS
            if len(own) > 2 or (len(own) == 2 and "run" in own):
                return True
            if count - len(own) == _OTHER_KEYS or key in ("messages", "samples", "simulations", "tasks"):
                break
            stream.value()
    return False


def walk(file: str, take_items: Mapping[str, TakeItem], take_other: TakeOther) -> None:
    """Holds one item of the lists in `take_items` at a time. What takes one may raise Malformed."""
    try:
        try:
            with json_stream(file) as stream:
                _walk(stream, file, take_items, take_other)
        except FileNotFoundError:
            raise BadInput(f"{file}: no such file") from None
        except UnicodeError:
            raise BadInput(f"{file}: this is not UTF-8 text, so it is not a result file") from None
        except OSError as error:
            raise BadInput(f"{file}: cannot be read: {error.strerror}") from None
    except BadInput:
        from sparring_domain.suite.known_files import identify

        # A pipe cannot be read again.
        if os.path.isfile(file) and not is_result_file(file) and (known := identify(file)):
            raise BadInput(f"{file}: this is {known.what}, not a result file; {known.remedy}") from None
        raise


def _walk(stream: JsonStream, file: str, take_items: Mapping[str, TakeItem], take_other: TakeOther) -> None:
    if stream.peek() != "{":
        raise BadInput(f"{file}: this is {'not a result file' if stream.peek() else 'empty'}; {_REMEDY}")
    seen, line = set[str](), 1
    try:
        for key in stream.keys():  # noqa: SIM118
            line = stream.line
            if key in seen:
                raise Malformed(f"{key} is given twice")
            seen.add(key)
            if key in take_items:
                if stream.peek() not in ("[", ""):
                    raise Malformed(f"{key} must be a list")
                for index, (start, value) in enumerate(stream.items()):
                    line = start
                    take_items[key](value, index)
            elif key != "format":
                take_other(key, stream.value())
            elif stream.value() != FORMAT:
                raise Malformed(f"format is not {FORMAT}, the one that this version of Sparring reads")
        if stream.peek():
            raise NotJson("more follows its end")
    except NotJson as error:
        raise BadInput(f"{file}:{stream.line}: not valid JSON: {error}") from None
    except Malformed as error:
        raise BadInput(f"{file}:{line}: {error}") from None
    if "results" not in seen:
        raise BadInput(f'{file}: this is not a result file, since it has no "results"; {_REMEDY}')
