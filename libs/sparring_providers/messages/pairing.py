"""Which call a tool's result answers."""

from collections import OrderedDict, defaultdict, deque
from collections.abc import Iterable

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring_providers.messages.errors import UnreadableMessage, quoted


class OpenCalls:
    """The calls so far. Ids may be missing or reused, so the earliest call that fits is the one answered."""

    def __init__(self, earlier: Iterable[Turn] = ()) -> None:
        self._count = 0
        self._waiting: OrderedDict[int, ToolCall] = OrderedDict()
        self._by_id: defaultdict[str, deque[int]] = defaultdict(deque)
        self._by_name: defaultdict[str, deque[int]] = defaultdict(deque)
        for turn in earlier:
            for call in turn.tool_calls:
                self.add(call)
            if turn.role == "tool":
                self.answer(Turn(tool_call_id=turn.tool_call_id, name=turn.name))

    def add(self, call: ToolCall) -> None:
        self._count += 1
        self._waiting[self._count] = call
        self._by_id[call.id].append(self._count)
        self._by_name[call.name].append(self._count)

    def has_id(self, call_id: str) -> bool:
        return call_id in self._by_id

    def has_name(self, name: str) -> bool:
        return name in self._by_name

    def answer(self, result: Turn) -> bool:
        """Gives a result with no id that of its call. False when it answers none."""
        call_id, name = result.tool_call_id, result.name
        if call_id and call_id in self._by_id:
            # A tool may report more than once.
            self._take(self._by_id[call_id])
            return True
        if call_id:
            return "" in self._by_id and self._take(self._by_id[""]) is not None
        if name:
            call = self._take(self._by_name[name]) if name in self._by_name else None
        else:
            call = self._waiting.popitem(last=False)[1] if self._waiting else None
        if call is not None:
            result.tool_call_id = call.id
        return call is not None

    def _take(self, numbers: deque[int]) -> ToolCall | None:
        while numbers:
            if (call := self._waiting.pop(numbers.popleft(), None)) is not None:
                return call
        return None


def answers_no_call(result: Turn) -> UnreadableMessage:
    of = f" of {quoted(result.name)}" if result.name else ""
    with_id = f" with the id {quoted(result.tool_call_id)}" if result.tool_call_id else ""
    return UnreadableMessage(f"a tool result{of}{with_id} answers no call; report the call before its result")


def pair_results(turns: Iterable[Turn], earlier: Iterable[Turn] = ()) -> None:
    """Raises UnreadableMessage, with the turn's place as its path, for a result that answers no call."""
    calls = OpenCalls(earlier)
    for place, turn in enumerate(turns):
        for call in turn.tool_calls:
            calls.add(call)
        if turn.role == "tool" and not calls.answer(turn):
            raise answers_no_call(turn).under(place)
