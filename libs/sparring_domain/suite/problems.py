"""Gathers everything that is wrong with some input, to report it in one go."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, KeyPath, Location, dotted
from sparring_domain.suite.files.tree import find_lines


class _TooManyProblems(BadInput):
    """As many problems as are shown have been found, so reading stops."""


class Problems:
    def __init__(self) -> None:
        self._found: list[tuple[Location, str] | str] = []

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, place: Location, cause: str) -> None:
        """`cause` is shown after the place's name: "is missing"."""
        self._keep((place, cause))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Keeps the refusal of one file, so that the next is still read."""
        try:
            yield
        except _TooManyProblems:
            raise
        except BadInput as refusal:
            for problem in refusal.problems:
                self._keep(problem)

    def raise_any(self) -> None:
        if self._found:
            raise BadInput(self._worded())

    def _keep(self, problem: tuple[Location, str] | str) -> None:
        if len(self._found) == limits.PROBLEMS_SHOWN:
            raise _TooManyProblems(
                [*self._worded(), f"... and more; these are the first {len(self._found)} problems"]
            )
        self._found.append(problem)

    def _worded(self) -> list[str]:
        wanted: dict[str, set[KeyPath]] = defaultdict(set)
        for problem in self._found:
            if not isinstance(problem, str) and problem[0].line is None:
                wanted[problem[0].file].add(problem[0].path)
        lines = {file: find_lines(file, paths) for file, paths in wanted.items()}

        def word(place: Location, cause: str) -> str:
            if place.line is None:
                place = place._replace(line=lines[place.file].get(place.path))
            return f"{place.prefix()}: {dotted(place.path)}{' ' if place.path else ''}{cause}"

        return [problem if isinstance(problem, str) else word(*problem) for problem in self._found]
