"""Masks a suite's own keys where its cases hold them, as a check for a leak does."""

from collections.abc import Iterable, Sequence

from google.protobuf.message import Message

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.jobs.sealing import CannotUnseal, Unsealed, agents_of, mask_keys, may_hold, unseal
from sparring_domain.suite.secret_uses import note_keys, run_uses
from sparring_providers.models.echoes import Echoes
from sparring_providers.models.masking import Mask
from sparring_providers.models.secrets import Secrets, Stored
from sparring_resource.secrets.rules import is_name
from sparring_resource.secrets.vault import Vault
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import not_now
from sparring_runtime.text import unpack

_SHORTEST_HEADER_VALUE = 4


class SuiteMasks:
    def __init__(self, vault: Vault, secrets: Secrets) -> None:
        self._vault = vault
        self._secrets = secrets

    async def apply(
        self, caller: Caller, config: RunConfig, cases: Sequence[Case], known: Iterable[str] = ()
    ) -> None:
        """Changes the cases, the agents' prompts and red teaming's targets. `known` are further keys."""
        mask = (await self._secrets_of(caller, config)).mask_with(known)
        found = [
            it
            for part in (config.red_team, *agents_of(config), *cases)
            if may_hold(part, mask)
            for it in _masked_parts(part, mask)
        ]
        for case in cases:
            if "headers" in case.scenario.graph_json:
                from sparring_kinds.scenario.spec.header_values import written_header_values

                values = frozenset(written_header_values(case.scenario.graph_json))
                found += _masked_parts(case, Mask.of(values, _SHORTEST_HEADER_VALUE))
        await self._seal(caller, found)

    async def reveal_targets(self, caller: Caller, config: RunConfig) -> list[str]:
        """For making probes. Gives the keys, for `apply`."""
        echoes = Echoes()
        if config.red_team.sealed_keys:
            try:
                unseal(config.red_team, await self._vault.sealing_key(caller.workspace), echoes)
            except CannotUnseal as error:
                raise not_now(str(error)) from None
        return list(echoes.keys.values())

    async def _seal(self, caller: Caller, found: Sequence[Unsealed]) -> None:
        key = await self._vault.sealing_key(caller.workspace) if found else b""
        for part in found:
            part.seal(key)

    async def _secrets_of(self, caller: Caller, config: RunConfig) -> Secrets:
        if self._secrets.local:
            note_keys(config, self._secrets)
            return self._secrets
        return self._secrets.of_workspace(await self._stored(caller, config))

    async def _stored(self, caller: Caller, config: RunConfig) -> dict[str, Stored]:
        names = {use.name for use in run_uses(config, self._secrets, calls_agent=True)}
        fetched = [await self._vault.reveal(caller, name) for name in names if is_name(name)]
        return {it.name: Stored(unpack(it.value), it.hosts) for it in fetched if it}


def _masked_parts(message: Message, mask: Mask) -> list[Unsealed]:
    return mask_keys(message, mask, Echoes())
