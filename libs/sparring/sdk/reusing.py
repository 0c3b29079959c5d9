"""Turns the option `reuse` into what a run's request needs."""

import logging
import os
from collections.abc import Mapping
from typing import Any

from sparring.errors import BadInput, BadOption
from sparring.sdk.result_files import FileImport, read_if_file
from sparring.v1.run_service_pb2 import CreateRunRequest

logger = logging.getLogger("sparring.sdk")

# What the services call the suite's last run.
LAST = "last"


def set_reuse_on(request: CreateRunRequest, options: Mapping[str, Any]) -> FileImport | None:
    """Puts a stored run in `request`. A file is read now, before anything is paid for, and returned."""
    reuse = options.get("reuse")
    if reuse is None or reuse is False:
        return None
    if not isinstance(reuse, bool | str | os.PathLike) or not reuse:
        raise BadInput(f"reuse is {reuse!r}; use True for the suite's last run, a run's id, or a result file")
    if options.get("early_stop"):
        raise BadOption("--early-stop needs fresh conversations, so it cannot be given with --reuse")
    name = LAST if reuse is True else reuse
    if name == LAST or not (file := read_if_file(name)):
        request.reuse_run_id = os.fspath(name)
        return None
    if any(it.verdict.replies or any(turn.replies for turn in it.transcript) for it in file.results):
        return FileImport(file)
    logger.warning("note: %s has no model's reply to reuse; an earlier release's files have none", file.path)
    return None
