"""Passes subscribers' look-ups, pulls and acknowledgements on to JetStream, if the reply subject is theirs.

Events do not come this way: JetStream sends them straight to the subscriber's inbox.
"""

import logging
import re
from contextlib import suppress

from nats.aio.client import Client
from nats.aio.msg import Msg

from sparring_runtime.events.bus import BUS_ERRORS, RECONNECTING
from sparring_runtime.events.credentials import connect_options
from sparring_runtime.events.subjects import (
    consumer_subjects,
    lookup_subject,
    mapped_lookup_subject,
    subscriber_inbox,
    unchecked_subject,
)

logger = logging.getLogger("sparring.gateway")

# Replicas share the requests.
_QUEUE = "gateway"
# NATS exports no answer of the JetStream API to another account, so a look-up's comes here first.
_ANSWERS = "sparring-looked-up."
_MOST_WAITING_BYTES = 16 * 2**20
_LITERAL_SUBJECT = re.compile(r"[\w$=-]{1,128}(\.[\w$=-]{1,128}){1,15}", re.ASCII)
_CONSUMER_PLACES = {
    subject.partition("*")[0]: subject.split(".").index("*") for subject in consumer_subjects("*")
}


def may_pass(subject: str, reply: str) -> bool:
    """NATS has already checked that `subject` names the sender's own consumer."""
    if not _LITERAL_SUBJECT.fullmatch(subject):
        return False
    for start, place in _CONSUMER_PLACES.items():
        if subject.startswith(start):
            inbox = subscriber_inbox(subject.split(".")[place])
            return not reply or (reply.startswith(f"{inbox}.") and bool(_LITERAL_SUBJECT.fullmatch(reply)))
    return False


class _AsciiSubjectClient(Client):
    async def _process_msg(self, sid: int, subject: bytes, reply: bytes, data: bytes, headers: bytes) -> None:
        # nats-py stops reading for good at a subject that it cannot decode.
        if subject.isascii() and reply.isascii():
            await super()._process_msg(sid, subject, reply, data, b"")


class SubscriberProxy:
    """It has a connection of its own, so that nothing a subscriber sends can hold up a run."""

    def __init__(self) -> None:
        self._client = _AsciiSubjectClient()

    async def open(self, nats_url: str) -> None:
        await self._client.connect(**connect_options(nats_url), **RECONNECTING, error_cb=_note)
        await self._client.subscribe(
            unchecked_subject(">"), _QUEUE, self._check, pending_bytes_limit=_MOST_WAITING_BYTES
        )
        await self._client.subscribe(_ANSWERS + subscriber_inbox(">"), _QUEUE, self._pass_back)
        await self._client.flush()

    async def close(self) -> None:
        if self._client.is_connected or self._client.is_reconnecting:
            with suppress(*BUS_ERRORS):
                await self._client.close()

    async def _check(self, request: Msg) -> None:
        subject = request.subject.removeprefix(unchecked_subject(""))
        if not may_pass(subject, request.reply):
            return
        consumer = subject.split(".")[-2]
        if subject == mapped_lookup_subject(consumer):
            if request.reply:
                await self._client.publish(lookup_subject(consumer), b"", _ANSWERS + request.reply)
        else:
            await self._client.publish(subject, request.data, request.reply)

    async def _pass_back(self, answer: Msg) -> None:
        # An empty one is NATS's own "no responders".
        if answer.data:
            await self._client.publish(answer.subject.removeprefix(_ANSWERS), answer.data)


async def _note(error: Exception) -> None:
    logger.debug("NATS, for subscribers: %r", error)
