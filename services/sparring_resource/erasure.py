"""Empties a workspace: its saved suites, catalogue, vectors and secrets. Safe to repeat."""

import os
from contextlib import suppress
from pathlib import Path

from sparring.v1.erasure_service_pb2 import ERASURE_CAUSE_WORKSPACE_ERASED, ErasureBegun
from sparring_resource.secrets.vault import Vault
from sparring_resource.suites.saved import SavedSuites
from sparring_resource.vectors.corpora import CASES, GOLDEN_CASES, PASSAGES
from sparring_resource.vectors.search import VectorSearch
from sparring_resource.vectors.settings import read_settings
from sparring_runtime.events.forgetting import NO_RUN, erase_content, vacuum
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Store

_SECRETS_AT_ONCE = 100


async def erase_workspace(store: Store, vault: Vault, home: Path, caller: Caller) -> None:
    workspace, database = caller.workspace, store.log.database
    # A restore reads this, to keep the workspace erased.
    stream = f"erasure/{workspace}"
    event = ErasureBegun(cause=ERASURE_CAUSE_WORKSPACE_ERASED, actor=caller.actor)
    last = await store.log.last_of(stream)
    with suppress(Conflict):
        await store.log.append(stream, last.version if last else 0, [event], workspace=workspace)
    while secrets := await vault.page(caller, "", _SECRETS_AT_ONCE):
        for secret in secrets:
            await vault.delete(caller, secret.name)
    # First, so that no run is ever made from a suite whose cases are blank.
    await SavedSuites(store.log, workspace).withdraw_all()
    await erase_content(database, workspace, [NO_RUN])
    search = VectorSearch(store, read_settings(os.environ), home)
    await search.catalogue.rebuild(workspace)
    await vacuum(database, "entries")
    for corpus in (GOLDEN_CASES, PASSAGES, CASES):
        await search.erase(corpus, workspace)
