"""Which turn a battle is at. A run's own log has whole conversations only, so this reads the simulator's."""

import asyncio
from collections import OrderedDict
from collections.abc import Callable

import grpc

from sparring.sdk.connection import Connection
from sparring.v1.events_pb2 import TurnProduced
from sparring.v1.run_pb2 import Run
from sparring_domain.wording import inert, shorten
from sparring_runtime.events.event import payload

_POLL_SECONDS = 0.1
_BOUTS_REMEMBERED = 50_000


class TurnCounter:
    """A turn is all that an agent does before the next speaker begins."""

    def __init__(self, most_turns: int) -> None:
        self._of = f" of {most_turns}" if most_turns else ""
        # For each bout, the latest speaker and the turns so far.
        self._bouts: OrderedDict[tuple[str, int], tuple[str, int]] = OrderedDict()

    def after(self, produced: TurnProduced) -> str:
        turn = produced.turn
        key = (produced.conversation.conversation_id, turn.bout)
        before, count = self._bouts.pop(key, ("", 0))
        speaker = "" if turn.role == "user" else turn.contender
        count += speaker not in ("", before)
        self._bouts[key] = (speaker, count)
        if len(self._bouts) > _BOUTS_REMEMBERED:
            self._bouts.popitem(last=False)
        return f'turn {count + (not speaker)}{self._of} in "{inert(shorten(produced.case_name, 40))}"'


async def show_turns(connection: Connection, run: Run, show: Callable[[str], None]) -> None:
    """Until it is cancelled."""
    counter, position = TurnCounter(run.config.battle.rules.turns), 0
    while True:
        try:
            page = await connection.read_log("simulator", run.id, ["TurnProduced"], position)
        except grpc.aio.AioRpcError:
            # A lost server is for the run's watcher to report.
            page = []
        if page:
            position = page[-1].position
            show([counter.after(payload(event, TurnProduced)) for event in page][-1])
        await asyncio.sleep(_POLL_SECONDS)
