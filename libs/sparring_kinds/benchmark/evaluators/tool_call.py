"""The `tool_call` evaluator."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from sparring_kinds.benchmark.answer_text import folded
from sparring_kinds.benchmark.scoring import Attempt, BadTest, Score, Unscorable
from sparring_kinds.benchmark.settings import as_text, first_of, texts


class ToolCall:
    """The share satisfied of `tools`, of `tool` and each of its `args`, or of `chain`."""

    def __init__(self, expected: Any, config: dict[str, Any]) -> None:
        fields = expected if isinstance(expected, dict) else {}
        listed = first_of(expected, "tools", "tools_used")
        self._tools = texts(listed, "tools")
        self._chain = texts(fields.get("chain"), "links of a chain")
        self._tool, args = fields.get("tool"), fields.get("args")
        if self._tool is not None and not (isinstance(self._tool, str) and self._tool):
            raise BadTest("expected", "has a tool that is not a name; use text, or a list under tools")
        self._values: dict[str, Any] = args if isinstance(args, dict) else {}
        self._args = list(self._values) if isinstance(args, dict) else texts(args, "args")
        if listed is None and not self._chain and not self._tool:
            raise Unscorable("has none of tool, tools and chain")

    async def score(self, attempt: Attempt) -> Score:
        called = [name for name, _ in attempt.calls]
        missing = list((Counter(self._tools) - Counter(called)).elements())
        missing += [f"{name} in its place" for name in _left_out(self._chain, called)]
        wanted = len(self._tools) + len(self._chain)
        if self._tool:
            wanted += 1 + len(self._args)
            tries = [self._lacking(given or {}) for name, given in attempt.calls if name == self._tool]
            best: list[str] = min(tries or [[self._tool, *self._lacking({})]], key=len)
            missing += best
        reason = f"called {', '.join(called[:20]) or 'no tool'}"
        details = {"called_tools": called, "missing": missing}
        if not wanted:
            return Score(float(not called), reason + ", where no call was expected" * bool(called), details)
        reason += f"; missing {', '.join(missing)}" if missing else ""
        return Score((wanted - len(missing)) / wanted, reason, details)

    def _lacking(self, given: Mapping[str, Any]) -> list[str]:
        if self._values:
            return [
                f"the argument {name} = {as_text(value)}"
                for name, value in self._values.items()
                if name not in given or _plain(given[name]) != _plain(value)
            ]
        # Some of Evonic's own tests list values in place of names.
        values = set(map(_plain, given.values()))
        return [f"the argument {it}" for it in self._args if it not in given and folded(it) not in values]


def _plain(value: Any) -> str:
    return folded(as_text(value))


def _left_out(chain: Sequence[str], called: Sequence[str]) -> list[str]:
    """The links that are not in the longest part of the chain that was called in order."""
    best: list[tuple[int, ...]] = [()] * (len(chain) + 1)
    for name in called:
        before = best.copy()
        for place, link in enumerate(chain):
            extended = (*before[place], place) if link == name else ()
            best[place + 1] = max(before[place + 1], best[place], extended, key=len)
    return [link for place, link in enumerate(chain) if place not in best[-1]]
