"""Callbacks by which vector search and the vault extend the catalogue."""

from collections.abc import Awaitable, Callable, Sequence
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host

if TYPE_CHECKING:
    from sparring.v1.case_service_pb2 import CaseEntry
    from sparring_resource.secrets.suite_masks import SuiteMasks
    from sparring_resource.secrets.unused import UnusedSecrets


class Hooks:
    """Each is set while the service starts."""

    # Changes each batch of cases in place, before ReadSuite sends it.
    enrich: Callable[[Caller, RunConfig, Sequence[Case]], Awaitable[None]]
    # Told of cases once they are created, imported or pushed. Returns warnings for the response.
    cases_added: Callable[[Caller, Sequence["CaseEntry"]], Awaitable[Sequence[str]]]
    suite_masks: "SuiteMasks"
    unused_secrets: "UnusedSecrets"


_HOOKS: WeakKeyDictionary[Host, Hooks] = WeakKeyDictionary()


def hooks_of(host: Host) -> Hooks:
    return _HOOKS.setdefault(host, Hooks())
