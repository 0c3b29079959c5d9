"""What a client sends is checked as a suite file is, and its keys go to the vault."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.suite.inline_secrets import (
    KeptSecret,
    NoHost,
    name_by_value,
    name_for_keeping,
    take_secrets,
)
from sparring_domain.suite.received import BadFields, checked_case, checked_config
from sparring_kinds.scenario.spec.header_values import replace_header_values, written_header_values
from sparring_kinds.scenario.spec.templates import PLACEHOLDER
from sparring_providers.models.hosts import host_of
from sparring_providers.models.masking import HIDDEN
from sparring_resource.catalogue import Edit
from sparring_resource.secrets.unused import GRAPH_PREFIX, names_within
from sparring_resource.secrets.vault import Vault, check_value
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import Refusal, invalid, invalid_fields
from sparring_runtime.text import pack, unpack


@dataclass(frozen=True)
class Admission:
    """Each `fields` maps how a message's fields begin to how the request's do, for refusals."""

    vault: Vault
    is_local: bool

    def case(self, caller: Caller, case: Case, field: str) -> Case:
        with _refusing({"": f"{field}."}):
            return checked_case(case, allows_python=self._allows_python(caller))

    def config(
        self, caller: Caller, config: RunConfig, fields: Mapping[str, str], *, rubrics_later: bool = False
    ) -> RunConfig:
        """What is masked keeps its seal, without which a check for a leak would always pass."""
        allows_python, plain = self._allows_python(caller), copy(config)
        sealed = {index: check for index, check in enumerate(config.checks) if check.sealed_keys}
        for index, check in sealed.items():
            # The mask itself is no regular expression.
            plain.checks[index].value_json = check.value_json.replace(HIDDEN, "key")
        with _refusing(fields):
            checked = checked_config(plain, allows_python=allows_python, rubrics_later=rubrics_later)
        for index, check in sealed.items():
            checked.checks[index].CopyFrom(check)
        if config.agent.sealed_keys:
            checked.agent.sealed_keys[:] = config.agent.sealed_keys
        return checked

    async def config_to_store(
        self, edit: Edit, config: RunConfig, fields: Mapping[str, str], keys: Mapping[str, str] | None = None
    ) -> RunConfig:
        """Checked, and without its keys, which are kept only if the edit goes through."""
        checked = self.config(edit.caller, config, fields, rubrics_later=True)
        edit.secrets |= {it.name: it for it in await self.hide_keys(edit.caller, checked, fields, keys)}
        edit.named_secrets |= names_within(checked.SerializeToString())
        return checked

    async def graph_to_store(self, edit: Edit, graph_json: str, field: str) -> str:
        graph_json, kept = await self.hide_header_values(edit.caller, graph_json, field)
        edit.secrets |= {it.name: it for it in kept}
        return graph_json

    async def hide_keys(
        self,
        caller: Caller,
        config: RunConfig,
        fields: Mapping[str, str],
        keys: Mapping[str, str] | None = None,
    ) -> list[KeptSecret]:
        """Puts a `${NAME}` in the place of each key that is written out. `keys` were taken out already."""

        async def named(inline: Mapping[str, str] | None) -> list[KeptSecret]:
            if not inline:
                return []
            return name_for_keeping(config, inline, await self.vault.sealing_key(caller.workspace))

        with _refusing(fields):
            # One after the other, since `take_secrets` may give the same names again.
            kept = await named(keys) + await named(take_secrets(config))
        return _checked(kept, next(iter(fields.values())).rstrip("."))

    async def hide_header_values(
        self, caller: Caller, graph_json: str, field: str
    ) -> tuple[str, list[KeptSecret]]:
        """The graph with a `${NAME}` for each. One whose URL has no host yet is masked when it is run."""
        if not written_header_values(graph_json):
            return graph_json, []
        signing_key, kept = await self.vault.sealing_key(caller.workspace), []

        def reference(url: str, header: str, value: str) -> str:
            if (host := host_of(PLACEHOLDER.sub("", url))) is None:
                return value
            stem = GRAPH_PREFIX + re.sub(r"[^A-Za-z0-9]+", "_", header).upper()[:100]
            name = name_by_value(stem, value, [str(host)], signing_key)
            kept.append(KeptSecret(name, unpack(value), [str(host)]))
            return f"${{{name}}}"

        return replace_header_values(graph_json, reference), _checked(kept, field)

    async def keep(self, caller: Caller, secrets: Iterable[KeptSecret]) -> None:
        for secret in {it.name: it for it in secrets}.values():
            await self.vault.keep(caller, secret.name, pack(secret.value), secret.hosts, is_automatic=True)

    def _allows_python(self, caller: Caller) -> bool:
        return self.is_local and not caller.is_external


def _checked(kept: list[KeptSecret], field: str) -> list[KeptSecret]:
    for secret in kept:
        try:
            check_value(secret.value)
        except Refusal as refusal:
            raise invalid(field, f"has a key that cannot be kept ({refusal})") from None
    return kept


@contextmanager
def _refusing(fields: Mapping[str, str]) -> Iterator[None]:
    def in_request(field: str) -> str:
        start = next((start for start in fields if field.startswith(start)), None)
        return field if start is None else (fields[start] + field.removeprefix(start)).rstrip(".")

    try:
        yield
    except BadFields as error:
        raise invalid_fields([(in_request(field), cause) for field, cause in error.faults]) from None
    except NoHost as error:
        raise invalid(in_request(error.place), error.cause) from None
