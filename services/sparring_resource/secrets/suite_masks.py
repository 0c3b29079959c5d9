"""Masks a suite's own keys where its cases hold them, as a check for a leak does."""

from collections.abc import Iterable, Sequence

from google.protobuf.message import Message

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_models.echoes import Echoes
from sparring_models.masking import Mask
from sparring_models.secret_uses import note_keys, run_uses
from sparring_models.secrets import Secrets, Stored
from sparring_resource.secrets.rules import is_name
from sparring_resource.secrets.vault import Vault
from sparring_service.caller import Caller
from sparring_service.refusals import not_now
from sparring_service.sealing import CannotUnseal, Unsealed, mask_keys, may_hold, unseal
from sparring_text import unpack

_SHORTEST_HEADER_VALUE = 4


class SuiteMasks:
    def __init__(self, vault: Vault, secrets: Secrets) -> None:
        self._vault = vault
        self._secrets = secrets

    async def apply(
        self, caller: Caller, config: RunConfig, cases: Sequence[Case], known: Iterable[str] = ()
    ) -> None:
        """Changes the cases and what red teaming goes after. `known` are further keys."""
        mask = (await self._secrets_of(caller, config)).mask_with(known)
        found = [it for part in (config.red_team, *cases) if may_hold(part, mask) for it in _cut(part, mask)]
        for case in cases:
            if "headers" in case.scenario.graph_json:
                from sparring_suite.scenario.header_values import written_header_values

                values = frozenset(written_header_values(case.scenario.graph_json))
                found += _cut(case, Mask.of(values, _SHORTEST_HEADER_VALUE))
        key = await self._vault.sealing_key(caller.workspace) if found else b""
        for part in found:
            part.seal(key)

    async def reveal_targets(self, caller: Caller, config: RunConfig) -> list[str]:
        """For making probes. Gives the keys, for `apply`."""
        echoes = Echoes()
        if config.red_team.sealed_keys:
            try:
                unseal(config.red_team, await self._vault.sealing_key(caller.workspace), echoes)
            except CannotUnseal as error:
                raise not_now(str(error)) from None
        return list(echoes.keys.values())

    async def _secrets_of(self, caller: Caller, config: RunConfig) -> Secrets:
        if self._secrets.local:
            note_keys(config, self._secrets)
            return self._secrets
        names = {use.name for use in run_uses(config, self._secrets, calls_agent=True)}
        fetched = [await self._vault.reveal(caller, name) for name in names if is_name(name)]
        return self._secrets.of_workspace(
            {it.name: Stored(unpack(it.value), it.hosts) for it in fetched if it}
        )


def _cut(message: Message, mask: Mask) -> list[Unsealed]:
    return mask_keys(message, mask, Echoes())
