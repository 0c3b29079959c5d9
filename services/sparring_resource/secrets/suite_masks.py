"""Masks a suite's own keys where its cases hold them, as a check for a leak does."""

from collections.abc import Iterable, Sequence

from google.protobuf.message import Message

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.jobs.sealing import CannotUnseal, Unsealed, agents_of, mask_keys, may_hold, unseal
from sparring_domain.suite.secret_uses import note_keys, run_uses
from sparring_providers.models.echoes import Echoes
from sparring_providers.models.masking import Mask
from sparring_providers.models.secrets import Secrets
from sparring_resource.secrets.vault import Vault
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import not_now

_SHORTEST_HEADER_VALUE = 4


class SuiteMasks:
    def __init__(self, vault: Vault, secrets: Secrets) -> None:
        self._vault = vault
        self._secrets = secrets

    async def apply(
        self, caller: Caller, config: RunConfig, cases: Sequence[Case], known: Iterable[str] = ()
    ) -> None:
        """Changes cases, prompts, the suite's checks and red teaming's targets. `known` are keys too."""
        mask = (await self._secrets_of(caller, config)).mask_with(known)
        found = masked_parts((config.red_team, *agents_of(config), *config.checks, *cases), mask)
        for case in cases:
            if "headers" in case.scenario.graph_json:
                from sparring_kinds.scenario.spec.header_values import written_header_values

                values = frozenset(written_header_values(case.scenario.graph_json))
                found += mask_keys(case, Mask.of(values, _SHORTEST_HEADER_VALUE), Echoes())
        await seal(self._vault, caller.workspace, found)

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
        names = (use.name for use in run_uses(config, self._secrets, calls_agent=True))
        return self._secrets.of_workspace(await self._vault.reveal_all(caller, names))


def masked_parts(messages: Iterable[Message], mask: Mask) -> list[Unsealed]:
    return [part for it in messages if may_hold(it, mask) for part in mask_keys(it, mask, Echoes())]


async def seal(vault: Vault, workspace: str, parts: Sequence[Unsealed]) -> None:
    key = await vault.sealing_key(workspace) if parts else b""
    for part in parts:
        part.seal(key)
