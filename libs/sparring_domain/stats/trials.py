"""How each case fared over its repetitions."""

from collections import Counter
from collections.abc import Iterable


class Trials:
    """Cases as (passes, tries), grouped so that a million alike cost as much as one.

    A case with no tries says nothing, and is left out.
    """

    def __init__(self, cases: Iterable[tuple[int, int]]) -> None:
        self.groups: list[tuple[int, int, int]] = []
        """(passes, tries, how many cases), in an order that does not depend on the input's."""
        for (passes, tries), count in sorted(Counter(cases).items()):
            if not 0 <= passes <= tries:
                raise ValueError(f"a case cannot pass {passes} of {tries} tries")
            if tries:
                self.groups.append((passes, tries, count))
        self.cases = sum(count for _, _, count in self.groups)
        self.passes = sum(passes * count for passes, _, count in self.groups)
        self.tries = sum(tries * count for _, tries, count in self.groups)
