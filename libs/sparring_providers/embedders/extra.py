"""The libraries of the `vectors` extra, which are slow to import and may not be installed."""

import importlib
from typing import Any

from sparring_runtime.extras import install_command
from sparring_runtime.hosting.refusals import not_now


def library(name: str, extra: str = "vectors") -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise not_now(
            f"this needs {error.name}, which is not installed; install it with: {install_command(extra)}"
        ) from None
