"""Keeps a workspace's keys out of its entries, which viewers read and the log keeps as they are written.

A case may hold a key to check for its leak, so there it is masked. Any other entry with one is refused.
"""

import re
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING

from sparring.v1.secret_service_pb2 import SecretSet
from sparring.v1.suite_pb2 import Case
from sparring_domain.jobs.sealing import may_hold
from sparring_providers.models.credentials import SENSITIVE
from sparring_providers.models.masking import Mask
from sparring_resource.secrets.suite_masks import masked_parts, seal
from sparring_resource.secrets.unused import is_automatic
from sparring_runtime.descriptors import set_paths
from sparring_runtime.events.event import parse
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.text import unpack

if TYPE_CHECKING:
    from sparring_resource.catalogue.edit import Edit

# A short key may be a word, as a local server's stand-in often is. So it counts only in the edit that uses
# it, and there only in prompts and cases.
_SHORTEST_OWN, _SHORTEST_ANYWHERE = 8, 16
_CODE = re.compile(r"_CODE(_[0-9A-F]{16})?$")


async def mask_cases(edit: "Edit", cases: Sequence[Case]) -> None:
    mask = _mask(await _keys(edit), _SHORTEST_OWN)
    await seal(edit.admission.vault, edit.workspace, masked_parts(cases, mask))


async def refuse_keys(edit: "Edit") -> None:
    # Last first, so that a refusal names an agent's field, and not that of the version that it publishes.
    changes = [it for it in reversed(edit.changes.values()) if it.HasField("entry")]
    keys = await _keys(edit) if changes else {}
    mask = _mask(keys, _SHORTEST_OWN)
    for change in (it for it in changes if may_hold(it.entry, mask)):
        entry = parse(change.entry.TypeName().removeprefix("sparring.v1."), change.entry.value)
        for path in set_paths(entry):
            text = str(attrgetter(path)(entry))
            shortest = _SHORTEST_OWN if path.endswith("prompt") else _SHORTEST_ANYWHERE
            for name, key in keys.items():
                if _mask({name: key}, shortest).is_in(text):
                    cause = f"holds the key that is the secret {name}, which viewers would read; take it out"
                    raise invalid(f"{change.kind}.{path}", cause)


async def _keys(edit: "Edit") -> dict[str, str]:
    """By name. Every header's value becomes a secret, so such a one counts only if it is named like a key."""
    vault = edit.admission.vault
    stored = [it.read_as(SecretSet) for it in await vault.current(edit.workspace)]
    set_by_users = {it.name for it in stored if not is_automatic(it)}
    values = {name: unpack(it) for name, it in (await vault.values(stored)).items()}
    values |= {name: it.value for name, it in edit.secrets.items()}
    return {
        name: value
        for name, value in values.items()
        if (name in set_by_users or SENSITIVE.search(name) or _CODE.search(name))
        and (name in edit.named_secrets or len(value) >= _SHORTEST_ANYWHERE)
    }


def _mask(keys: Mapping[str, str], shortest: int) -> Mask:
    return Mask.of(frozenset(keys.values()), shortest)
