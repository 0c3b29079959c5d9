"""Masks the keys in a message that is to be stored, in a way that only the workspace's workers can undo.

Each key becomes `***`. A message that has `sealed_keys`, such as a turn or a case, keeps what stood there,
encrypted. So a check for a leak finds it however much later, and nobody who reads the message does.
"""

import hashlib
import hmac
import json
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

from google.protobuf.message import Message

from sparring.v1 import options_pb2
from sparring.v1.suite_pb2 import Agent, Check, RunConfig
from sparring_providers.models.echoes import Echoes, as_json_text
from sparring_providers.models.masking import HIDDEN, Mask, json_numbers, replace_spans
from sparring_runtime.descriptors import is_repeated

_SEALED = "sealed_keys"
_NONCE_BYTES = 12
# In place of what could not be encrypted, so that nobody takes the masked text for what was said.
_LOST = b"lost"


class CannotUnseal(Exception):
    pass


class _Text(NamedTuple):
    field: str
    value: str
    replace: Callable[[str], None]

    @property
    def is_json(self) -> bool:
        return self.field.endswith("_json") or self.field == "arguments"


class _MaskedSpan(NamedTuple):
    """A place in a masked text, and what stood there."""

    start: int
    end: int
    key: str
    was_placeholder: bool


class Unsealed(NamedTuple):
    """What was cut out of one message, by the label of each text."""

    message: Any
    cuts: dict[str, list[_MaskedSpan]]

    def seal(self, key: bytes) -> None:
        """The same input gives the same bytes, so that a suite that is saved twice is stored once."""
        from cryptography.hazmat.primitives.ciphers.aead import AESGCM

        plain = json.dumps(self.cuts).encode()
        nonce = hmac.digest(b"nonce" + key, plain, "sha256")[:_NONCE_BYTES]
        self.message.sealed_keys.append(nonce + AESGCM(key).encrypt(nonce, plain, None) if key else _LOST)


def may_hold(message: Message, mask: Mask) -> bool:
    """A fast test for any key in the message, since few hold one."""
    return bool(mask) and mask.is_in(message.SerializeToString().decode(errors="replace"))


def mask_keys(message: Message, mask: Mask, echoes: Echoes) -> list[Unsealed]:
    """Changes `message`. Each of the answers is still to be sealed."""
    found = []
    for holder, texts in _sealable_messages(message):
        cuts = [_mask_text(text, mask, echoes) for text in texts]
        if any(cuts) and _SEALED in holder.DESCRIPTOR.fields_by_name:
            labels = _labels(next(_sealable_messages(holder))[1])
            found.append(Unsealed(holder, {label: it for label, it in zip(labels, cuts, strict=True) if it}))
    return found


def mask_quotations(message: Message, echoes: Echoes) -> None:
    """For a verdict, which may quote a key in part."""
    for _, texts in _sealable_messages(message):
        for text in texts:
            if not text.is_json:
                text.replace(echoes.without_parts(text.value, lambda _: HIDDEN))


def agents_of(config: RunConfig) -> list[Agent]:
    return [config.agent, *(contender.agent for contender in config.battle.contenders[:])]


def is_sealed(message: Any) -> bool:
    return any(getattr(holder, _SEALED, None) for holder, _ in _sealable_messages(message))


def unseal(message: Message, key: bytes, echoes: Echoes, *, is_whole: bool = True) -> None:
    """Puts back what was masked. Only a judge gets a key where there was a placeholder. Raises CannotUnseal.

    Unless `is_whole`, the messages within it that are sealed by themselves stay so.
    """
    for holder, _ in list(_sealable_messages(message))[: None if is_whole else 1]:
        while getattr(holder, _SEALED, None):
            cuts = _decrypted(holder.sealed_keys.pop(), key)
            texts = next(_sealable_messages(holder))[1]
            for label, text in zip(_labels(texts), texts, strict=True):
                if label in cuts:
                    spans = (_restored(_MaskedSpan(*it), text, echoes) for it in cuts[label])
                    text.replace(replace_spans(text.value, spans))


def _decrypted(sealed: bytes, key: bytes) -> Any:
    from cryptography.exceptions import InvalidTag
    from cryptography.hazmat.primitives.ciphers.aead import AESGCM

    try:
        return json.loads(AESGCM(key).decrypt(sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], None))
    except (InvalidTag, ValueError):
        raise CannotUnseal(
            "a key is masked in this case or its conversation, and no master key opens what stood there; "
            "set or restore the master keys (SPARRING_SECRET_KEYS), or run the suite again"
        ) from None


def _restored(cut: _MaskedSpan, text: _Text, echoes: Echoes) -> tuple[int, int, str]:
    placeholder = echoes.placeholder_for(cut.key)
    if cut.was_placeholder and not echoes.is_judging:
        return cut.start, cut.end, placeholder
    return cut.start, cut.end, as_json_text(cut.key) if text.is_json and cut.was_placeholder else cut.key


def _mask_text(text: _Text, mask: Mask, echoes: Echoes) -> list[_MaskedSpan]:
    value = text.value
    found = [(it, echoes.keys[it[0]], HIDDEN) for it in echoes.placeholders_in(value)]
    if mask.is_in(value):
        if text.is_json:
            found += ((it, it[0], f'"{HIDDEN}"') for it in json_numbers(value) if mask.is_in(it[0]))
        found += ((it, it[0], HIDDEN) for it in mask.matches(value))
    cuts, spans, done, growth = [], [], 0, 0
    for match, key, hidden in sorted(found, key=lambda it: it[0].start()):
        if match.start() >= done:
            start, done = match.start() + growth, match.end()
            cuts.append(_MaskedSpan(start, start + len(hidden), key, key != match[0]))
            spans.append((*match.span(), hidden))
            growth += len(hidden) - len(match[0])
    if spans:
        text.replace(replace_spans(value, spans))
    return cuts


def _labels(texts: list[_Text]) -> Iterator[str]:
    """By content and not by place, so that they hold when a fork or a shrink drops other texts."""
    seen: Counter[str] = Counter()
    for text in texts:
        label = f"{text.field} {hashlib.sha256(text.value.encode()).hexdigest()[:16]}"
        seen[label] += 1
        yield f"{label} {seen[label]}"


def _sealable_messages(message: Message) -> Iterator[tuple[Any, list[_Text]]]:
    """The message and each within it that has `sealed_keys`, with the texts that people and models wrote."""
    waiting = [message]
    for holder in waiting:
        yield holder, list(_texts(holder, waiting, is_content=isinstance(holder, Check)))


def _texts(message: Any, holders: list[Message], *, is_content: bool) -> Iterator[_Text]:
    for field, value in message.ListFields():
        is_text = is_content or _is_content(field)
        if field.type == field.TYPE_STRING and is_text:
            if is_repeated(field):
                yield from (
                    _Text(field.name, it, partial(value.__setitem__, at)) for at, it in enumerate(value)
                )
            else:
                yield _Text(field.name, value, partial(setattr, message, field.name))
        elif field.message_type and not field.message_type.GetOptions().map_entry:
            for inner in value if is_repeated(field) else [value]:
                # A case's own checks are sealed with the case. One of the whole suite brings its own seal.
                if inner.sealed_keys if isinstance(inner, Check) else hasattr(inner, _SEALED):
                    holders.append(inner)
                else:
                    yield from _texts(inner, holders, is_content=is_text)


@cache
def _is_content(field: Any) -> bool:
    """Warnings, an agent's prompt and what red teaming goes after are not marked as erasable."""
    is_unmarked = field.name in ("warnings", "system_prompt") or field.containing_type.name == "KnownValue"
    return bool(is_unmarked or field.GetOptions().Extensions[options_pb2.erasable])
