"""Digests a result file."""

import io
import json
import os
from pathlib import Path

from sparring_domain.comparison.digest import RunDigest
from sparring_domain.comparison.json_stream import JsonStream, NotJson
from sparring_domain.comparison.written_result import Malformed, read_result, read_run
from sparring_domain.result_format import FORMAT
from sparring_domain.suite import BadInput
from sparring_runtime.text import pack

_REMEDY = "write one with `sparring run --json FILE` or `sparring import --json FILE`"


def read_result_file(path: Path | str) -> RunDigest:
    """Holds one result at a time. Raises `BadInput` with the line and the cause."""
    file = os.fspath(path)
    try:
        with open(file, "rb") as raw:
            encoding = json.detect_encoding(raw.peek(4)[:4])
            digest = _read(JsonStream(io.TextIOWrapper(raw, encoding, "surrogatepass")), file)
    except FileNotFoundError:
        raise BadInput(f"{file}: no such file") from None
    except UnicodeError:
        raise BadInput(f"{file}: this is not UTF-8 text, so it is not a result file") from None
    except OSError as error:
        raise BadInput(f"{file}: cannot be read: {error.strerror}") from None
    digest.name = digest.name or pack(os.path.basename(file))
    return digest


def _read(stream: JsonStream, file: str) -> RunDigest:
    if stream.peek() != "{":
        raise BadInput(f"{file}: this is {'not a result file' if stream.peek() else 'empty'}; {_REMEDY}")
    digest, seen, line = RunDigest(), set[str](), 1
    try:
        for key in stream.keys():  # noqa: SIM118
            line = stream.line
            if key in seen:
                raise Malformed(f"{key} is given twice")
            seen.add(key)
            if key == "results":
                if stream.peek() not in ("[", ""):
                    raise Malformed("results must be a list")
                for index, (start, value) in enumerate(stream.items()):
                    line = start
                    digest.add_observation(read_result(value, index))
            elif key == "run":
                read_run(stream.value(), digest)
            elif key == "battle":
                raise BadInput(f"{file}: this is a battle, which has winners but no pass rate to compare")
            elif stream.value() != FORMAT and key == "format":
                raise Malformed(f"format is not {FORMAT}, the one that this version of Sparring reads")
        if stream.peek():
            raise NotJson("more follows its end")
    except NotJson as error:
        raise BadInput(f"{file}:{stream.line}: not valid JSON: {error}") from None
    except Malformed as error:
        raise BadInput(f"{file}:{line}: {error}") from None
    if "results" not in seen:
        raise BadInput(f'{file}: this is not a result file, since it has no "results"; {_REMEDY}')
    return digest
