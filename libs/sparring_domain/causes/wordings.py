"""The judge's reasons and failure codes over a run. Those with nearly the same words are held once."""

import re
from array import array
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import lru_cache

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.causes.symptoms import Conversation, Symptom, Weight
from sparring_domain.causes.verdicts import symptoms_of
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import shorten

# Past this, a reason can only join a wording that is known.
_MOST_WORDINGS = 2000
_MOST_MEMBERS = 200
_WIDTH = 300
# The share of their words that two reasons must have in common. Two codes must have all.
_SAME_WORDS = 0.6
# With fewer, as in "It was not met", a reason says nothing.
_FEWEST_WORDS = 2
# A word that is in more wordings than this is not used to look for one.
_MOST_LOOKED_AT = 50
# Scripts that put no space between words are taken a character at a time.
_WORD = re.compile(r"[\u3040-\u30ff\u3400-\u9fff]|[^\W\d_]+")
_ID = re.compile(r"[A-Za-z#-]*\d[A-Za-z\d-]*")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_ENDING = re.compile(r"(?<=\w{3})(?:ing|ed|es|e|(?<!s)s)$")
_DENIAL = re.compile(r"\b(?:no|never|without|cannot|fail(?:s|ed)? to|\w+n['\u2019]t)\b")
_FILLER = """
    a about after agent also although an and any are as assistant at be because been before but by
    conversation could customer did do does even expected fail failed for from had has have he her his if in
    instead into is it its meet met of on or outcome s satisfied she should so that the their them then
    there they this though to turn user was went were when which while with would toward towards
"""
_FILLER_WORDS = frozenset(_FILLER.split())


@lru_cache(maxsize=256)
def content_words(text: str) -> frozenset[str]:
    """Without ids, endings and the words that any reason has. Every denial becomes "not"."""
    plain = _DENIAL.sub("not", _CAMEL.sub(" ", _ID.sub(" ", text[:_WIDTH])).replace("_", " ").casefold())
    return frozenset(_ENDING.sub("", it) for it in _WORD.findall(plain) if it not in _FILLER_WORDS)


@dataclass(slots=True)
class Wording:
    is_code: bool
    # As it was first given.
    text: str
    words: frozenset[str]
    # The ids of the outcomes and metrics that it was given for.
    member_ids: set[str] = field(default_factory=set)
    # The conversations that have it: slot, case, whether it failed, and weight.
    _uses: "array[int]" = field(default_factory=lambda: array("i"))

    @property
    def count(self) -> int:
        return len(self._uses) // 4

    def add(self, slot: int, case_index: int, has_failed: bool, symptom: Symptom) -> None:
        self._uses.extend((slot, case_index, has_failed, symptom.weight))
        if len(self.member_ids) < _MOST_MEMBERS:
            self.member_ids.add(symptom.pattern.id)

    def uses(self) -> list[tuple[int, int, bool, Weight]]:
        columns = (self._uses[start::4] for start in range(4))
        return [
            (slot, case, bool(failed), Weight(it)) for slot, case, failed, it in zip(*columns, strict=True)
        ]


class Wordings:
    """Give it the conversations in a fixed order, since a wording is named by its first."""

    def __init__(self) -> None:
        self.all: list[Wording] = []
        # By the id of an outcome or a metric.
        self.failed_slots: dict[str, array[int]] = {}
        self._exact: dict[tuple[bool, frozenset[str]], Wording] = {}
        self._with_word: defaultdict[str, list[int]] = defaultdict(list)

    def put(self, slot: int, case_index: int, conversation: Conversation, config: RunConfig) -> None:
        has_failed = conversation.status != ResultStatus.PASSED
        # Its actions have no reasons.
        for symptom in symptoms_of(conversation, config, is_erased=True):
            member_id = symptom.pattern.id
            if has_failed and (member_id in self.failed_slots or len(self.failed_slots) < _MOST_WORDINGS):
                self.failed_slots.setdefault(member_id, array("i")).append(slot)
            for is_code, text in ((True, symptom.code), (False, symptom.reason)):
                if text and (wording := self._wording_of(is_code, text)):
                    wording.add(slot, case_index, has_failed, symptom)

    def _wording_of(self, is_code: bool, text: str) -> Wording | None:
        words = content_words(text)
        if is_code:
            # In a code, as in E42 or no_user, every word may be what tells it from another.
            words = frozenset(re.findall(r"[^\W_]+", _CAMEL.sub(" ", text).casefold()))
        if len(words - {"not"}) < (1 if is_code else _FEWEST_WORDS):
            return None
        if known := self._exact.get((is_code, words)) or (not is_code and self._nearest(words)):
            return known
        if len(self.all) == _MOST_WORDINGS:
            return None
        for word in () if is_code else words:
            self._with_word[word].append(len(self.all))
        self.all.append(wording := Wording(is_code, shorten(text, _WIDTH), words))
        self._exact[is_code, words] = wording
        return wording

    def _nearest(self, words: frozenset[str]) -> Wording | None:
        listed = (self._with_word.get(word, ()) for word in words)
        places = Counter(place for found in listed for place in found[:_MOST_LOOKED_AT])
        best, most = None, 0.0
        for place in sorted(place for place, shared in places.items() if shared > 1):
            other = self.all[place].words
            share = len(words & other) / len(words | other)
            if share >= _SAME_WORDS and share > most and ("not" in words) == ("not" in other):
                best, most = self.all[place], share
        return best
