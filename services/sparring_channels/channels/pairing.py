"""Codes that let one user each into a restricted channel. Only their digests are kept."""

import re
import secrets
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from sparring.v1.channel_service_pb2 import Channel, PairingCode, PairingCodeIssued, PairingCodeUsed
from sparring.v1.chat_service_pb2 import ChatMessage
from sparring_providers.digest import digest
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller

LIFETIME = timedelta(days=7)
# Without those that look alike. Twelve of them are 59 bits.
_LETTERS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"
_LENGTH = 12
# Telegram's link to a bot sends "/start CODE".
_PADDING = re.compile(r"^\s*/(?:START|PAIR)\b|[\s-]")


async def issue_code(log: EventLog, caller: Caller, channel: Channel) -> PairingCode:
    code = "".join(secrets.choice(_LETTERS) for _ in range(_LENGTH))
    issued = PairingCodeIssued(actor=caller.actor)
    issued.expires_at.FromDatetime(datetime.now(UTC) + LIFETIME)
    await log.append(_stream(channel, code), 0, [issued], workspace=caller.workspace)
    return PairingCode(code="-".join(re.findall("....", code)), expires_at=issued.expires_at)


async def redeem_code(log: EventLog, channel: Channel, message: ChatMessage) -> bool:
    """Whether this message redeems a pairing code. The answer is the same after a restart."""
    code = _PADDING.sub("", message.text.upper())
    if len(code) != _LENGTH or not (found := await log.read_stream(_stream(channel, code))):
        return False
    issued = found[0]
    if issued.read_as(PairingCodeIssued).expires_at.ToDatetime() < message.received_at.ToDatetime():
        return False
    used = PairingCodeUsed(chat_session_id=message.chat_session_id, message_number=message.number)
    with suppress(Conflict):
        await log.append(issued.stream, 1, [used], workspace=issued.workspace)
    return (await log.read_stream(issued.stream))[1].read_as(PairingCodeUsed) == used


def _stream(channel: Channel, code: str) -> str:
    return f"pairing/{digest(channel.id, code)}"
