"""Empties a workspace: its saved suites, catalogue, vectors and secrets. Safe to repeat."""

from contextlib import suppress

from sparring.v1.erasure_service_pb2 import ERASURE_CAUSE_WORKSPACE_ERASED, ErasureBegun
from sparring_resource.parts import Parts
from sparring_resource.suites.saved import SavedSuites
from sparring_resource.vectors.corpora import CASES, GOLDEN_CASES, PASSAGES
from sparring_runtime.events.purging import NO_RUN, erase_content, vacuum
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller

_SECRETS_AT_ONCE = 100


async def erase_workspace(parts: Parts, caller: Caller) -> None:
    workspace, log, vault = caller.workspace, parts.store.log, parts.vault
    # A restore reads this, to keep the workspace erased.
    stream = f"erasure/{workspace}"
    event = ErasureBegun(cause=ERASURE_CAUSE_WORKSPACE_ERASED, actor=caller.actor)
    last = await log.last_of(stream)
    with suppress(Conflict):
        await log.append(stream, last.version if last else 0, [event], workspace=workspace)
    while secrets := await vault.page(caller, "", _SECRETS_AT_ONCE):
        for secret in secrets:
            await vault.delete(caller, secret.name)
    # First, so that no run is ever made from a suite whose cases are blank.
    await SavedSuites(log, workspace).withdraw_all()
    await erase_content(log.database, workspace, [NO_RUN])
    await parts.catalogue.rebuild(workspace)
    await vacuum(log.database, "entries")
    for corpus in (GOLDEN_CASES, PASSAGES, CASES):
        await parts.search.erase(corpus, workspace)
