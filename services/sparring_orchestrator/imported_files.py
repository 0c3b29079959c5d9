"""Reads the recordings in a file that a client sent. It can name no other file."""

import os
import tempfile
from dataclasses import replace

from sparring.v1.run_service_pb2 import ImportRunFileRequest
from sparring_domain.result_files.importing import recordings_of
from sparring_domain.result_files.reading import read_run_file
from sparring_domain.result_files.walking import is_result_file
from sparring_domain.suite import BadInput, load_recordings
from sparring_domain.suite.importers.recorded import Recorded
from sparring_runtime.hosting.refusals import invalid, invalid_fields

_LONGEST_NAME_BYTES = 255
_MOST_PROBLEMS = 20


def read_upload(request: ImportRunFileRequest) -> Recorded:
    name = request.file_name.replace("\\", "/").rpartition("/")[2]
    if not name.strip(". ") or "\0" in name or len(name.encode()) > _LONGEST_NAME_BYTES:
        raise invalid("file_name", "must be a file's name, such as recordings.jsonl")
    with tempfile.TemporaryDirectory(prefix="sparring-") as folder:

        def reworded(text: str) -> str:
            """With no path of the server's, and no option of the command line's."""
            text = text.replace(folder + os.sep, "").replace("--score NAME", "the grade's name")
            return text.replace("--score none", 'the grade "none"')

        with open(path := os.path.join(folder, name), "wb") as file:
            file.write(request.data)
        try:
            if is_result_file(path):
                recorded = recordings_of(read_run_file(path))
            else:
                recorded = load_recordings(path, score=request.score or None)
        except BadInput as refusal:
            raise invalid_fields(
                [("data", reworded(it)) for it in refusal.problems[:_MOST_PROBLEMS]]
            ) from None
        return replace(recorded, notes=[reworded(note) for note in recorded.notes])
