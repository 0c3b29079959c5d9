"""The patterns that each of a run's conversations shows. Equal sets of them are held once."""

from array import array
from collections.abc import Iterable
from typing import NamedTuple

from sparring_domain.causes.symptoms import Pattern, Symptom, Weight

# Past this, new patterns are counted under their general titles.
_MOST_PATTERNS = 5000


class Profile(NamedTuple):
    """All that the contrast knows of a conversation."""

    passed: bool
    # Places in `Tally.patterns`, each with its greatest weight.
    shown: frozenset[tuple[int, Weight]]


class Tally:
    """Takes eight bytes a conversation. A slot's later result replaces its earlier one."""

    def __init__(self, size: int) -> None:
        self.patterns: list[Pattern] = []
        # The first stands for a conversation that is neither a pass, a failure nor an error.
        self.profiles = [Profile(False, frozenset())]
        self.profile_of_slot = array("i", bytes(4 * size))
        # A case's slots are next to each other.
        self.case_of_slot = array("i", bytes(4 * size))
        self._pattern_places: dict[tuple[str, ...], int] = {}
        self._profile_places: dict[Profile, int] = {}

    def put(self, slot: int, case_index: int, passed: bool, symptoms: Iterable[Symptom]) -> None:
        weights: dict[int, Weight] = {}
        for symptom in symptoms:
            place = self._place_of(symptom.pattern)
            weights[place] = max(symptom.weight, weights.get(place, symptom.weight))
        self._set(slot, Profile(passed, frozenset(weights.items())))
        self.case_of_slot[slot] = case_index

    def add(self, slot: int, pattern: Pattern, weight: Weight) -> None:
        """One more that the slot shows. These are few, so none is counted under its general title."""
        passed, shown = self.profiles[self.profile_of_slot[slot]]
        self._set(slot, Profile(passed, shown | {(self._listed(pattern), weight)}))

    def _set(self, slot: int, profile: Profile) -> None:
        if profile not in self._profile_places:
            self._profile_places[profile] = len(self.profiles)
            self.profiles.append(profile)
        self.profile_of_slot[slot] = self._profile_places[profile]

    def clear(self, slot: int) -> None:
        self.profile_of_slot[slot] = 0

    def _place_of(self, pattern: Pattern) -> int:
        if (place := self._pattern_places.get(pattern[:4])) is not None:
            return place
        return self._listed(pattern if len(self.patterns) < _MOST_PATTERNS else pattern.general())

    def _listed(self, pattern: Pattern) -> int:
        place = self._pattern_places.setdefault(pattern[:4], len(self.patterns))
        if place == len(self.patterns):
            self.patterns.append(pattern)
        return place
