"""Listens in on the work queues of a test's own bus, and later sends what it heard again."""

import asyncio
import threading
from contextlib import contextmanager

import nats

from sparring.v1.events_pb2 import Delivery, Event
from sparring_runtime.events.credentials import connect_options
from sparring_runtime.events.subjects import work_subject

QUEUES = ("simulator", "judge", "orchestrator")
JUNK = (
    b"\xff\xff not protobuf",
    b"",
    Delivery(event=Event(type="Nonesuch")).SerializeToString(),
    Delivery(event=Event(type="VerdictReady", run_id="nonesuch")).SerializeToString(),
    Delivery(event=Event(type="ConversationRequested")).SerializeToString(),
)


class Meddler:
    def __init__(self, url, loop):
        self._loop = loop
        self._heard = []
        self._bus = self._wait(
            nats.connect(
                **connect_options(url), max_reconnect_attempts=-1, reconnect_time_wait=0.05, error_cb=_ignore
            )
        )
        self._wait(self._bus.subscribe(work_subject("", "*"), cb=self._hear))

    def repeat_out_of_order(self, random):
        """The latest jobs and answers, which are still in progress, and some that are long done."""
        heard = list(self._heard)
        assert heard
        messages = heard[-40:] + random.sample(heard, min(len(heard), 40))
        random.shuffle(messages)
        self._wait(self._send(messages))

    def send_junk(self):
        self._wait(self._send([(work_subject("", queue), body) for queue in QUEUES for body in JUNK]))

    def close(self):
        self._wait(self._bus.close())

    async def _hear(self, message):
        if message.data not in JUNK:
            self._heard.append((message.subject, message.data))

    async def _send(self, messages):
        for subject, body in messages:
            await self._bus.publish(subject, body)

    def _wait(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(60)


async def _ignore(_):
    pass


@contextmanager
def meddling(url):
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        meddler = Meddler(url, loop)
        yield meddler
        meddler.close()
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
