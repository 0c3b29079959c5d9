"""Inspect AI's logs, as `.json` or as the archive `.eval`, or their samples alone."""

import io
import sys
import zlib
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from pydantic import Field

from sparring.v1.conversation_pb2 import Recording
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, Location
from sparring_domain.suite.files import json_tree
from sparring_domain.suite.files.decoding import read_bytes
from sparring_domain.suite.importers.grades import grades_in
from sparring_domain.suite.importers.importer import Exported, Importer, Repetition, Transcript
from sparring_domain.suite.importers.recorded import RecordingCollector, failed_recording
from sparring_domain.suite.written.fields import Name
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import map_strings

_ATTACHMENT = "attachment://"
# A run that broke off has only the second.
_HEADERS = ("header.json", "_journal/start.json")
# Inspect AI splits a larger one into several Zstandard frames, of which `zipfile` reads only the first.
_LARGEST_SAMPLE = 200 << 20
_MOST_UNPACKED = 16 * limits.FILE_BYTES


class Error(Exported):
    message: str = "the sample failed"


class Sample(Exported):
    id: Name
    epoch: Annotated[Repetition, Field(ge=1)]
    target: str | list[str] = ""
    messages: Transcript = Field(default_factory=list)
    error: Error | str | None = None
    invalidation: Any = None


class Dataset(Exported):
    sample_ids: list[Name] = Field(default_factory=list)


class Config(Exported):
    epochs: Annotated[int, Field(le=limits.CONVERSATIONS)] = 1


class Spec(Exported):
    dataset: Dataset = Field(default_factory=Dataset)
    config: Config = Field(default_factory=Config)


class Header(Exported):
    status: str = "started"
    eval: Spec = Field(default_factory=Spec)


def is_log(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("eval"), dict) and "messages" not in value


class InspectAi(Importer):
    """Inspect AI's logs, as .json or .eval, with targets, epochs and scores."""

    def recognises(self, record: dict[str, Any]) -> bool:
        keys = record.keys()
        return keys >= {"id", "epoch"} and not keys.isdisjoint(("target", "scores", "events"))

    def read(self, record: Any, place: Location, into: RecordingCollector) -> None:
        if isinstance(attachments := record.get("attachments"), dict) and attachments:
            record = record | {
                "messages": map_strings(record.get("messages"), partial(_resolved, attachments))
            }
        sample = validate(Sample, record, place, into.problems)
        # Its first logs had one score.
        key = "scores" if record.get("scores") else "score"
        score = into.grader.score(place, grades_in(key, (key,), record.get(key)))
        if sample is None:
            return
        target = sample.target if isinstance(sample.target, str) else "\n".join(sample.target)
        recording = Recording(turns=sample.messages, score=score)
        if sample.error or sample.invalidation:
            error = sample.error or "the sample was invalidated"
            recording = failed_recording(error if isinstance(error, str) else error.message, sample.messages)
        into.add(place, Case(name=sample.id, expected_answer=target), sample.epoch - 1, recording)


def account_for_samples(written: Any, place: Location, into: RecordingCollector) -> None:
    """Those that a run never reached are errors, so that what it did reach does not pass for the whole."""
    if not (into.count or into.problems):
        raise BadInput(f"{place.prefix()}: this Inspect AI log holds no samples; run it with --log-samples")
    header = validate(Header, written, place, into.problems)
    if header is None or header.status == "success":
        return
    into.note(f'the status of this Inspect AI log is "{header.status}", so it may lack samples')
    missing = failed_recording(f'the log ends before this sample, with the status "{header.status}"')
    for name in header.eval.dataset.sample_ids:
        for repetition in range(header.eval.config.epochs):
            if not into.has(name, repetition):
                into.add(place, Case(name=name), repetition, missing)


def read_archive(file: str, each: Callable[[Location, Any], None]) -> Any:
    """Gives the log's header. Its samples go to `each`."""
    # It is compressed with Zstandard, which `zipfile` reads from Python 3.14.
    if sys.version_info >= (3, 14):
        import zipfile

        from compression.zstd import ZstdError
    else:
        from backports.zstd import ZstdError, zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(file))) as archive:
            # A sample that was tried again is there twice, and the last one counts.
            sizes = {it.filename: it.file_size for it in archive.infolist()}
            header = next((it for it in _HEADERS if it in sizes), None)
            if header is None:
                raise BadInput(f"{file}: this archive is not an Inspect AI log, since it has no header.json")
            names = [it for it in sizes if it.startswith("samples/") and it.endswith(".json")]
            if any(it.endswith("/skeleton.json") for it in names):
                raise BadInput(
                    f"{file}: this Inspect AI log has chunked samples, which are not read; import the log"
                    " that it was converted from"
                )
            wanted = [sizes[it] for it in (header, *names)]
            if max(wanted) > _LARGEST_SAMPLE or sum(wanted) > _MOST_UNPACKED:
                raise BadInput(
                    f"{file}: unpacked, this Inspect AI log is over {_LARGEST_SAMPLE >> 20} MiB"
                    f" a sample, or {_MOST_UNPACKED >> 30} GiB in all"
                )

            def parsed(name: str) -> Any:
                with archive.open(name) as member:
                    text = member.read(sizes[name]).decode()
                return json_tree.parse(text, f"{file}[{name}]")

            for name in names:
                each(Location(f"{file}[{name}]"), parsed(name))
            return parsed(header)
    except (zipfile.BadZipFile, ZstdError, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise BadInput(f"{file}: this Inspect AI log is damaged, or is not one: {error}") from None


def _resolved(attachments: dict[str, Any], text: str) -> Any:
    """A log keeps long texts and images once, and refers to them."""
    return attachments.get(text.removeprefix(_ATTACHMENT), text) if text.startswith(_ATTACHMENT) else text
