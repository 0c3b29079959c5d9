"""Reads what people write: suites, case files and recorded conversations.

Files go in and protobuf comes out, with its text packed. Anything wrong is one `BadInput`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sparring_domain.suite.bad_input import BadInput
from sparring_domain.suite.canonical import canonical_case, describe_config
from sparring_domain.suite.selection import Models, Selection

if TYPE_CHECKING:
    from sparring_domain.suite.golden_files import load_golden_cases
    from sparring_domain.suite.importers import load_recordings
    from sparring_domain.suite.labels import load_labels
    from sparring_domain.suite.loading import Suite, load_cases, load_matrix, load_suite

__all__ = [
    "BadInput",
    "Models",
    "Selection",
    "Suite",
    "canonical_case",
    "describe_config",
    "load_cases",
    "load_golden_cases",
    "load_labels",
    "load_matrix",
    "load_recordings",
    "load_suite",
]

# These import pydantic, which a command that only shows a run should not wait for.
_ON_DEMAND = {
    "Suite": "loading",
    "load_cases": "loading",
    "load_matrix": "loading",
    "load_suite": "loading",
    "load_labels": "labels",
    "load_golden_cases": "golden_files",
    "load_recordings": "importers",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _ON_DEMAND:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_ON_DEMAND[name]}"), name)
