"""Gathers everything that is wrong with some input, to report it in one go."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, Fault, Location, dotted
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

    def add_all(self, place: Location, faults: Iterable[Fault]) -> None:
        for path, cause in faults:
            self.add(place.at(*path), cause)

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
            raise self.refusal()

    def refusal(self) -> BadInput:
        located = with_lines([it[0] for it in self._found if not isinstance(it, str)])

        def word(place: Location, cause: str) -> str:
            return f"{located[place].prefix()}: {dotted(place.path)}{' ' if place.path else ''}{cause}"

        return BadInput(problem if isinstance(problem, str) else word(*problem) for problem in self._found)

    def _keep(self, problem: tuple[Location, str] | str) -> None:
        if len(self._found) == limits.PROBLEMS_SHOWN:
            more = f"... and more; these are the first {len(self._found)} problems"
            raise _TooManyProblems([*self.refusal().problems, more])
        self._found.append(problem)


def with_lines(places: Iterable[Location]) -> dict[Location, Location]:
    """Each place, and the same with its line. Each file is read again once."""
    located = {it: it for it in places}
    unknown = [it for it in located if it.line is None]
    for file in {it.file for it in unknown}:
        lines = find_lines(file, {it.path for it in unknown if it.file == file})
        located |= {it: it._replace(line=lines.get(it.path)) for it in unknown if it.file == file}
    return located
