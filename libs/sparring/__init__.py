"""Sparring tests AI agents before their users do.

    import sparring
    report = sparring.run("suite.yaml")
    assert report.passed, report.summary()

The public Python surface is the names in `__all__`, `sparring.events` for FastStream applications,
`sparring.extensions` for packages that extend Sparring, and `sparring.v1`, the generated messages and gRPC
stubs. Every other module, here and in the `sparring_*` packages, is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sparring.errors import (
        BadInput,
        Conflict,
        Denied,
        NotFound,
        QuotaExceeded,
        SparringError,
        Unavailable,
        Violation,
    )
    from sparring.sdk.async_client import AsyncClient
    from sparring.sdk.bisects import Bisect, BisectEstimate
    from sparring.sdk.blocking_client import Client, run
    from sparring.sdk.comparisons import Comparison
    from sparring.sdk.converting import ConvertedSuite, init_from
    from sparring.sdk.drafts import Drafts
    from sparring.sdk.explanations import Cause, Explanation
    from sparring.sdk.grids import Grid
    from sparring.sdk.results import Attachment, Event, Result, ToolCall, Turn
    from sparring.sdk.runs import Report, Run, Update
    from sparring.sdk.shrinks import Shrink

__all__ = [
    "AsyncClient",
    "Attachment",
    "BadInput",
    "Bisect",
    "BisectEstimate",
    "Cause",
    "Client",
    "Comparison",
    "Conflict",
    "ConvertedSuite",
    "Denied",
    "Drafts",
    "Event",
    "Explanation",
    "Grid",
    "NotFound",
    "QuotaExceeded",
    "Report",
    "Result",
    "Run",
    "Shrink",
    "SparringError",
    "ToolCall",
    "Turn",
    "Unavailable",
    "Update",
    "Violation",
    "init_from",
    "run",
]

# Every command, service and pytest run imports this package, so names are loaded on first use.
_MODULES = (
    *("errors", "sdk.results", "sdk.runs", "sdk.async_client", "sdk.blocking_client"),
    *("sdk.comparisons", "sdk.drafts", "sdk.explanations", "sdk.shrinks", "sdk.bisects", "sdk.grids"),
    "sdk.converting",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        modules = (import_module(f"{__name__}.{module}") for module in _MODULES)
        return next(getattr(module, name) for module in modules if hasattr(module, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
