"""Erases a workspace's saved suites, catalogue, vectors and secrets, or a case's past. Safe to repeat."""

from contextlib import suppress

from sparring.v1.case_service_pb2 import CaseEntry
from sparring.v1.erasure_service_pb2 import ERASURE_CAUSE_WORKSPACE_ERASED, ErasureBegun
from sparring_resource.catalogue.projection import stream_of
from sparring_resource.parts import Parts
from sparring_resource.suites.saved import SavedSuites
from sparring_resource.vectors.corpora import CASES, GOLDEN_CASES, PASSAGES
from sparring_runtime.events.purging import NO_RUN, erase_content, vacuum
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller

_SECRETS_AT_ONCE = 100
_EARLIER_CHANGES = """
SELECT version FROM events
WHERE stream = $1 AND content IS NOT NULL
    AND version = ANY(ARRAY(SELECT version FROM entry_changes WHERE entry = $2 AND version < $3))
"""
_ERASE_CHANGES = "UPDATE events SET content = NULL WHERE stream = $1 AND version = ANY($2)"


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
    for corpus in filter(parts.search.may_hold, (GOLDEN_CASES, PASSAGES, CASES)):
        async with parts.search.open(corpus, workspace) as vectors:
            await vectors.erase()


async def erase_history(parts: Parts, caller: Caller, case: CaseEntry) -> None:
    """Of the case's earlier changes, leaves only who changed which fields, and when."""
    workspace, log, stream = caller.workspace, parts.store.log, stream_of(caller.workspace)
    rows = await log.database.fetch(_EARLIER_CHANGES, stream, f"{workspace}/{case.id}", int(case.etag))
    if versions := [version for (version,) in rows]:
        # Without these, a restore would take the gaps for an erasure of the whole workspace.
        for version in versions:
            with suppress(Conflict):
                mark = ErasureBegun(actor=caller.actor)
                await log.append(f"erasure/{stream}/{version}", 0, [mark], workspace=workspace)
        await log.database.fetch(_ERASE_CHANGES, stream, versions)
        await vacuum(log.database, "events, entries, case_terms")
    if parts.search.may_hold(CASES):
        async with parts.search.open(CASES, workspace) as vectors:
            await vectors.erase_outdated(case.id, int(case.etag))
