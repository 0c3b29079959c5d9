"""promptfoo's assertions as checks and expected outcomes. Follows promptfoo 0.121."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeGuard

from pydantic import Field

from sparring_domain import registry
from sparring_domain.converters.draft import Draft, Map, filled
from sparring_domain.converters.foreign import Foreign
from sparring_domain.converters.promptfoo import patterns
from sparring_domain.converters.promptfoo.files import FILE, CannotCarry, loaded
from sparring_domain.converters.promptfoo.templates import as_text
from sparring_domain.suite.bad_input import BadInput, Location, dotted, quoted
from sparring_domain.suite.files import yaml_tree
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.written.fields import Amount
from sparring_domain.suite.written.patterns import schema_fault
from sparring_domain.suite.written.validation import validated
from sparring_runtime.text import json_text, unpack

_TEXTS = {"contains": "contains", "contains-any": "contains_any", "contains-all": "contains_all"}
_LIMITS = {"latency": "max_latency_ms", "cost": "max_cost_usd"}
_FACTS = "The reply does not contradict this reference answer: {}"
_RUBRICS = {"llm-rubric": "{}", "model-graded-closedqa": "{}", "g-eval": "{}"}
_RUBRICS |= {"factuality": _FACTS, "model-graded-factuality": _FACTS}
_CODE = ("javascript", "python", "ruby")
_DRAFT_7 = "http://json-schema.org/draft-07/schema#"
# A cell that starts with none of promptfoo's types is the whole expected reply.
TYPES = (
    *(*_TEXTS, *(f"i{it}" for it in _TEXTS), *_LIMITS, *_RUBRICS, *_CODE),
    *"""equals regex starts-with is-json contains-json levenshtein word-count similar similar:cosine
    similar:dot similar:euclidean agent-rubric answer-relevance bleu classifier contains-html
    contains-sql contains-xml context-faithfulness context-recall context-relevance
    conversation-relevance finish-reason gleu guardrails is-html is-refusal is-sql
    is-valid-function-call is-valid-openai-function-call is-valid-openai-tools-call is-xml pi meteor
    moderation perplexity perplexity-score rouge-n tool-call-f1 skill-used search-rubric webhook
    trajectory:goal-success trajectory:tool-args-match trajectory:step-count
    trajectory:tool-sequence trajectory:tool-used trace-error-spans trace-span-count
    trace-span-duration""".split(),  # noqa: SIM905
)


class Assertion(Foreign):
    type: str
    value: Any = None
    threshold: float | None = None
    weight: Amount = 1
    metric: str = ""
    transform: str = ""
    provider: Any = None
    rubric_prompt: Any = None
    parts: list["Assertion"] = Field(default_factory=list, alias="assert")

    def __str__(self) -> str:
        value = self.value if isinstance(self.value, str | None) else json_text(self.value)
        threshold = "" if self.threshold is None else f"({self.threshold:g})"
        after = f", on {self.transform}" if self.transform else ""
        return f"{self.type}{threshold}{': ' + value if value else ''}{after}"


Placed = tuple[Location, Assertion]


# A check, or the text of an expected outcome.
Expectation = Map | str


@dataclass(frozen=True)
class Converter:
    """`fill` renders a template. With `lost`, no assertion can be carried over, for that reason."""

    draft: Draft
    fill: Callable[[str], str]
    lost: str
    has_rubric_prompt: bool

    def convert(
        self, assertions: list[Placed], threshold: float | None, place: Location
    ) -> list[Expectation]:
        """All must pass, or with a threshold their weighted mean must reach it."""
        if threshold is not None:
            return self._scored(assertions, threshold, place)
        found = []
        for at, assertion in assertions:
            if assertion.type == "assert-set":
                found += self.convert(_parts(at, assertion), assertion.threshold, at)
            elif assertion.weight:
                found += self._one(at, assertion)
            else:
                self.draft.note(at, f"{assertion.type} with weight 0 is left out, since it cannot fail")
        return found

    def _scored(self, assertions: list[Placed], threshold: float, place: Location) -> list[Expectation]:
        if threshold <= 0:
            self.draft.note(place, "assertions under a threshold of 0 are left out, since they cannot fail")
            return []
        shares = [(weight, self._one(at, it)) for at, it, weight in _weights(assertions) if weight]
        found = [it for _, own in shares for it in own]
        checks = [(weight, it) for weight, (it, *more) in shares if not more and _can_be_weighed(it)]
        if len(checks) < len(shares):
            self.draft.note(place, "a threshold over graded or lost assertions is left out: each must pass")
            return found
        if threshold > 1 or (assertions and not shares):
            what = f"a threshold of {threshold:g}"
            return [*found, self.draft.todo(place, what, "no score can reach the threshold")]
        total = sum(weight for weight, _ in checks)
        if all(1 - weight / total < threshold - 1e-9 for weight, _ in checks):
            return found
        parts = [it | ({} if weight == 1 else {"weight": _plain(weight)}) for weight, it in checks]
        return [{"type": "weighted", "threshold": threshold, "value": parts}]

    def _one(self, place: Location, assertion: Assertion) -> list[Expectation]:
        kind = assertion.type.removeprefix("not-")
        try:
            if self.lost or assertion.transform:
                raise CannotCarry(self.lost or "an assertion's transform is code, which is not run")
            if kind in _CODE:
                raise CannotCarry(f"a {kind} assertion is not run; a python check can take its place")
            if kind in _RUBRICS:
                return [*self._outcomes(place, assertion, kind)]
            check = self._check(place, assertion, kind)
            if kind != assertion.type:
                check |= {"type": "not_contains"} if check["type"] == "contains" else {"negate": True}
            for path, cause in validated(registry.load(registry.Kind.CHECK, check["type"]), check)[1]:
                raise CannotCarry(f"{assertion.type} cannot be used: its {dotted(path)} {cause}")
        except CannotCarry as error:
            return [self.draft.todo(place, str(assertion), str(error))]
        if check["type"] in ("json_schema", "contains_json") and kind != "equals" and _has_format(check):
            return [check, self.draft.todo(place, "the schema's formats", "a schema's format is not checked")]
        return [check]

    def _value(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._value(it) if isinstance(it, str) else it for it in value]
        if not isinstance(value, str):
            return value
        if value.startswith("package:"):
            raise CannotCarry(f"{quoted(value)} is code, which is not run")
        return loaded(value, self.draft.folder) if value.startswith(FILE) else self.fill(value)

    def _outcomes(self, place: Location, assertion: Assertion, kind: str) -> list[str]:
        value = self._value(assertion.value)
        texts = [as_text(it).strip() for it in (value if isinstance(value, list) else [value])]
        if not (texts and all(texts)) or assertion.rubric_prompt or self.has_rubric_prompt:
            raise CannotCarry(f"{kind} with no value, or with a rubricPrompt, has no like here")
        if assertion.threshold is not None or kind == "g-eval":
            self.draft.note(place, f"the judge says yes or no, so the threshold of {kind} is left out")
        statements = [_RUBRICS[kind].format(it) for it in texts]
        negated = f"It is not true that: {'; and '.join(statements)}"
        return statements if kind == assertion.type else [negated]

    def _check(self, place: Location, assertion: Assertion, kind: str) -> Map:
        threshold = assertion.threshold
        if kind in _LIMITS:
            return {"type": _LIMITS[kind], "value": None if threshold is None else _plain(threshold)}
        if kind not in TYPES:
            raise CannotCarry(f"the assertion {assertion.type} has no like here")
        value = self._value(assertion.value)
        if name := _TEXTS.get(kind.removeprefix("i")):
            wanted = as_text(value) if name == "contains" else _texts(value)
            return {"type": name, "value": wanted} | ({"ignore_case": True} if kind[0] == "i" else {})
        match kind:
            case "equals" if isinstance(value, dict | list):
                return {"type": "json_schema", "value": {"const": value}}
            case "equals" if value is not None:
                return {"type": "equals", "value": as_text(value)}
            case "regex":
                return {"type": "regex", "value": patterns.translated(as_text(value))}
            case "starts-with" if as_text(value):
                # Unlike `starts_with`, this allows no white space first.
                return {"type": "regex", "value": "^" + patterns.escaped(as_text(value))}
            case "is-json":
                return {"type": "json_schema", "value": _schema(value)} if value else {"type": "is_json"}
            case "contains-json":
                return {"type": "contains_json"} | ({"value": _schema(value)} if value else {})
            case "levenshtein":
                edits = 5 if threshold is None else int(threshold)
                return {"type": "edit_distance", "value": as_text(value), "max_edits": edits}
            case "word-count":
                return {"type": "regex", "value": rf"^\s*(\S+(\s+|$)){{{_word_range(value)}}}$"}
            case "similar" | "similar:cosine" if isinstance(value, str):
                self.draft.note(place, "similar uses Sparring's embedder here, so check its threshold")
                return filled({"type": "similarity", "value": value, "threshold": threshold})
        raise CannotCarry(f"the assertion {assertion.type} has no like here")


def _parts(place: Location, assertion: Assertion) -> list[Placed]:
    return [(place.at("assert", index), it) for index, it in enumerate(assertion.parts)]


def _weights(assertions: list[Placed], scale: float = 1) -> Iterator[tuple[Location, Assertion, float]]:
    """A set adds its own weighted mean to a score, whatever its threshold."""
    for place, assertion in assertions:
        if assertion.type != "assert-set":
            yield place, assertion, scale * assertion.weight
        elif total := sum(it.weight for it in assertion.parts):
            yield from _weights(_parts(place, assertion), scale * assertion.weight / total)


def _can_be_weighed(it: Expectation) -> TypeGuard[Map]:
    if isinstance(it, str) or it["type"] in ("todo", "similarity"):
        return False
    return not (it["type"] in _LIMITS.values() and "negate" in it)


def _plain(number: float) -> float:
    return int(number) if float(number).is_integer() else number


def _texts(value: Any) -> list[str]:
    if isinstance(value, list):
        return list(map(as_text, value))
    rest, texts = as_text(value), []
    for in_quotes, bare in re.findall(r'(?s)[\s,]*(?:"((?:\\.|""|[^"])*)"|([^,]+))', rest):
        texts.append(re.sub(r'\\([\\"])|"(")', r"\1\2", in_quotes) or bare.strip())
    return list(filter(None, texts))


def _schema(value: Any) -> Any:
    if isinstance(value, str):
        try:
            value = json_value(yaml_tree.parse(unpack(value), ""))
        except (BadInput, ValueError):
            raise CannotCarry("a schema is not valid JSON or YAML") from None
    is_older = isinstance(value, dict) and "$schema" not in value and schema_fault(json_text(value))
    return {"$schema": _DRAFT_7} | value if is_older else value


def _has_format(value: Any) -> bool:
    if isinstance(value, dict):
        return isinstance(value.get("format"), str) or _has_format(list(value.values()))
    return isinstance(value, list) and any(map(_has_format, value))


def _word_range(value: Any) -> str:
    bounds = (value.get("min", 0), value.get("max")) if isinstance(value, dict) else (value,)
    if not re.fullmatch(r"\d+(,\d*)?", counts := ",".join(map(as_text, bounds))) or counts == "0,":
        raise CannotCarry("word-count needs a whole number, or a min or a max")
    return counts


def from_cell(cell: str) -> Map:
    """An `__expected` cell, such as `icontains: paris` or `similar(0.8): Hello`."""
    if found := re.match(r"(?s)(fn|eval|grade|file):(.*)", cell):
        if found[1] != "file":
            return {"type": "llm-rubric" if found[1] == "grade" else "javascript", "value": found[2].strip()}
        return {"type": "equals", "value": cell}
    kinds = "|".join(sorted(TYPES, key=len, reverse=True))
    if not (found := re.fullmatch(rf"(?s)((?:not-)?({kinds}))(?:\((\d+(?:\.\d+)?)\))?(?::(.*))?", cell)):
        return {"type": "equals", "value": cell}
    usual = 0.8 if found[2] == "similar" else 0.75 if found[2] in (*_LIMITS, "levenshtein") else None
    takes_threshold = usual is not None or found[2] not in _RUBRICS
    threshold = float(found[3]) if found[3] and takes_threshold else usual
    return {"type": found[1], "value": found[4] and found[4].strip(), "threshold": threshold}
