"""A FastStream application that follows a workspace's runs. It needs the `events` extra.

sparring subscription create dashboard > access.json
python subscriber.py access.json
"""

import asyncio
import sys

from faststream import FastStream

from sparring.events import RunCompleted, RunRequested, Subscriber, TurnProduced, VerdictReady

subscriber = Subscriber.from_file(sys.argv[1])
app = FastStream(subscriber.broker)


@subscriber.on(RunRequested)
async def started(event: RunRequested) -> None:
    print(f"run {event.run_id} has {event.conversation_count} conversation(s)", flush=True)


@subscriber.on(TurnProduced)
async def spoke(event: TurnProduced) -> None:
    print(f"{event.case_name!r}, {event.turn.role}: {event.turn.content!r}", flush=True)


@subscriber.on(VerdictReady)
async def judged(event: VerdictReady) -> None:
    print(f"{event.case_name!r} {'passed' if event.verdict.passed else 'failed'}", flush=True)


@subscriber.on(RunCompleted)
async def completed(event: RunCompleted) -> None:
    print(f"run {event.run_id} completed: {event.aggregate.passed_count} passed", flush=True)


if __name__ == "__main__":
    asyncio.run(app.run())
