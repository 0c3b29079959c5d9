"""Fills in `${NAME}` at the moment of a call, and keeps the values out of messages."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any

from sparring_providers.models.credentials import SENSITIVE, environment_keys, url_keys
from sparring_providers.models.echoes import current_echoes, placeholder_for
from sparring_providers.models.errors import CallFailed, setup_error
from sparring_providers.models.hosts import host_of, is_among
from sparring_providers.models.masking import HIDDEN, Mask
from sparring_runtime.text import map_strings

_REFERENCE = re.compile(r"\$\{([A-Za-z_][A-Za-z0-9_]*)\}")
# Hiding a value such as "1" would garble every message, and protect nothing.
_SHORTEST_IN_ERRORS = 4
# What an agent says is judged, so a stand-in key such as "none" must not be cut out of it.
_SHORTEST_IN_REPLIES = 8
# Begins the name of a key that was written into the catalogue, or into a suite that a server saved.
KEPT_PREFIX = "SPARRING_KEPT_"
# In the address of any conversation's tools. What a child process prints belongs to no one conversation.
_ADDRESS_TOKEN = re.compile(r"(/environments/)[0-9a-f]{64}")
_UP_TO_THE_PATH = re.compile(r"(?:[^/?#]*://)?[^/?#]*")


def names_in(text: str) -> list[str]:
    """The NAME of each `${NAME}`."""
    return _REFERENCE.findall(text)


@dataclass(frozen=True)
class Stored:
    """A workspace's secret. The value is empty when the server cannot decrypt it."""

    value: str = field(repr=False)
    hosts: Sequence[str]


class Secrets:
    """A local run has its environment and `inline`, the values that were written in its suite.

    A server (`local=False`) has only `stored`, and never expands its own environment into a user's settings.
    """

    def __init__(
        self,
        environment: Mapping[str, str],
        inline: Mapping[str, str] = MappingProxyType({}),
        *,
        local: bool,
        stored: Mapping[str, Stored] = MappingProxyType({}),
    ) -> None:
        self.local = local
        self._environment = environment
        self._inline = inline
        self._stored = stored
        self._used = {*inline.values(), *(secret.value for secret in stored.values())}
        self._of_addresses: frozenset[str] = frozenset()
        # By name: variables that are not known to be credentials, and are masked in errors only.
        self._others: dict[str, str] = {}

    def of_workspace(self, stored: Mapping[str, Stored]) -> "Secrets":
        return Secrets(self._environment, local=False, stored=stored)

    def add_stored(self, stored: Mapping[str, Stored]) -> None:
        """For a local run: the catalogue's keys, which go only to their own hosts."""
        self._stored = {**self._stored, **stored}
        for secret in stored.values():
            self._note(secret.value)

    def expand(self, text: str, to: str | None = None) -> str:
        """Fill in each `${NAME}` of a credential for the URL `to`. Raises CallFailed.

        Without `to`, the text is no credential, and only a local run fills it in.
        """
        return _REFERENCE.sub(lambda found: self._value(found[1], to), text) if "${" in text else text

    def expand_url(self, written: str) -> str:
        # A variable that gives the address is a setting, though it may have a key within it.
        address = _UP_TO_THE_PATH.match(written)[0].rpartition("@")[2]  # type: ignore[index]
        settings = names_in(address) if self.local else ()
        for name in settings:
            self.show(name)
        values = {
            name: self._value(name, None if name in settings else written) for name in names_in(written)
        }
        url = _REFERENCE.sub(lambda found: values[found[1]], written)
        if not self.local and url != written and host_of(url) != host_of(written):
            names = ", ".join(names_in(written))
            raise setup_error(f"the value of {names} would change the URL's host; percent-encode it")
        # What the settings hold as plain text is no secret.
        found = (key for key in url_keys(url) if key not in written)
        for key in (*found, *(value for name, value in values.items() if name not in settings)):
            self.hide(key)
        return url

    def setting(self, *names: str) -> str:
        """The first of these variables that is set, or "". For the operator's own provider settings."""
        return next(filter(None, (self._environment.get(name, "").strip() for name in names)), "")

    def hide(self, value: str) -> str:
        """Notes a model's key or a key in a URL, for every mask."""
        if value not in self._of_addresses:
            self._of_addresses |= {value}
            vars(self).pop("reply_mask", None)
        return self._note(value)

    def show(self, name: str) -> None:
        """Notes that a variable is a model's name or an address, which an error may well name."""
        self._others[name] = ""

    @property
    def mask(self) -> Mask:
        """Finds every key in what an agent or a tool says."""
        echoes = current_echoes.get()
        return self.mask_with(echoes.keys.values() if echoes else ())

    def mask_with(self, others: Iterable[str]) -> Mask:
        return Mask.of(self._keys.union(others) if others else self._keys, _SHORTEST_IN_REPLIES)

    def scrub(self, text: str) -> str:
        """An error's text without any key."""
        echoes = current_echoes.get()
        keys = self._keys.union(echoes.keys.values() if echoes else (), self._others.values())
        return _ADDRESS_TOKEN.sub(rf"\1{HIDDEN}", Mask.of(keys, _SHORTEST_IN_ERRORS).over_text(text))

    def scrub_reply(self, reply: Any) -> Any:
        """A model's reply, as text or parsed JSON, with a placeholder for each key that a model is sent.

        Other keys are left to whoever reads it, since a header's value may be a word of the protocol.
        """
        return _masked(reply, self.reply_mask)

    @cached_property
    def reply_mask(self) -> Mask:
        return Mask.of(self._of_addresses, _SHORTEST_IN_REPLIES)

    def scrub_result(self, result: Any) -> Any:
        """A tool's result, as text or parsed JSON, with a placeholder for each key."""
        return _masked(result, self.mask)

    def may_send(self, key: str, url: str) -> bool:
        """Whether a key that was echoed may go on to this URL."""
        place = host_of(url)
        values = (it.value for it in self._stored.values() if place and is_among(place, it.hosts))
        return self.local or Mask.of(frozenset(values), _SHORTEST_IN_REPLIES).is_in(key)

    @cached_property
    def _keys(self) -> frozenset[str]:
        return frozenset((*self._used, *environment_keys(self._environment)))

    def _note(self, value: str) -> str:
        if value not in self._used:
            self._used.add(value)
            vars(self).pop("_keys", None)
        return value

    def _value(self, name: str, to: str | None) -> str:
        if name in self._inline:
            return self._inline[name]
        if not self.local or (name in self._stored and not self._environment.get(name)):
            return self._stored_value(name, to)
        if not (value := self._environment.get(name)):
            raise setup_error(f"${{{name}}} is not set; export {name} and run again")
        if to is not None or SENSITIVE.search(name.rpartition("_")[2]):
            return self._note(value)
        self._others.setdefault(name, "" if "MODEL" in name.upper() else value)
        return value

    def _stored_value(self, name: str, to: str | None) -> str:
        if to is None or (place := host_of(to)) is None:
            raise setup_error(
                f"${{{name}}} cannot be used there on a server, which sends a secret only as a credential, "
                "to a host that the settings write out"
            )
        remedy = f"sparring secret set {name} --host {place}"
        if (secret := self._stored.get(name)) is None:
            raise setup_error(f"the workspace has no secret {name}; store it with: {remedy}")
        if not is_among(place, secret.hosts):
            raise setup_error(
                f"the secret {name} is stored for {', '.join(secret.hosts)}, and is not sent to {place}; "
                f"correct the address, or give the value again with: {remedy}"
            )
        if not secret.value:
            raise setup_error(
                f"no key in SPARRING_SECRET_KEYS decrypts the secret {name}; store it again with: {remedy}"
            )
        return secret.value


def _masked(value: Any, mask: Mask) -> Any:
    try:
        return map_strings(value, lambda text: mask.over_text(text, placeholder_for)) if mask else value
    except RecursionError:
        raise CallFailed("the reply's JSON is nested too deeply") from None
