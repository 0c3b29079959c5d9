"""What each kind of test adds to the reports: a module of the kind's name, with a class `View`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol

from sparring.v1.run_pb2 import Result, Run

if TYPE_CHECKING:
    from markupsafe import Markup
    from rich.console import Console


class KindView(Protocol):
    """Made anew for each report."""

    title: str

    def __init__(self, run: Run) -> None: ...

    def add(self, result: Result) -> None:
        """Gets every result of the run, of any kind. In the terminal, maybe only those that did not pass."""

    def print(self, console: "Console") -> None: ...

    def html(self) -> "Markup": ...

    def summary_object(self) -> dict[str, Any] | None:
        """The result file's key of the kind's name. Asked after every result has been added."""

    def result_fields(self, result: Result) -> dict[str, Any]:
        """Further keys of a result in the result file."""


def views_of(run: Run) -> dict[str, KindView]:
    return {kind: import_module(f"{__name__}.{kind}").View(run) for kind in run.test_kinds}
