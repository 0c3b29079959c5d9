"""What the service's RPCs share. Parts that a local run never needs are imported on first use."""

import os
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.jobs.model_access import host_secrets
from sparring_resource.secrets.sealed_values import SealedValues
from sparring_resource.secrets.settings import master_keys
from sparring_resource.secrets.suite_masks import SuiteMasks
from sparring_resource.secrets.unused import UnusedSecrets
from sparring_resource.secrets.vault import Vault
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host, Store

if TYPE_CHECKING:
    from sparring.v1.case_service_pb2 import CaseEntry
    from sparring_resource.catalogue import Catalogue
    from sparring_resource.vectors.search import VectorSearch
    from sparring_resource.vectors.settings import VectorSettings


class Parts:
    def __init__(self, host: Host, store: Store) -> None:
        self.host = host
        self.store = store
        self.sealed_values = SealedValues(store.log.database, master_keys(os.environ, host.settings))
        self.vault = Vault(store.log, self.sealed_values)
        self.suite_masks = SuiteMasks(self.vault, host_secrets(host))
        self.unused_secrets = UnusedSecrets(host, store.log, self.vault)

    @cached_property
    def catalogue(self) -> "Catalogue":
        from sparring_resource.admission import Admission
        from sparring_resource.catalogue import Catalogue

        admission = Admission(self.vault, self.host.settings.is_local)
        return Catalogue(self.store.log, admission, self.unused_secrets)

    @cached_property
    def vector_settings(self) -> "VectorSettings":
        from sparring_resource.vectors.settings import read_settings

        return read_settings(os.environ)

    @cached_property
    def search(self) -> "VectorSearch":
        from sparring_resource.vectors.search import VectorSearch

        return VectorSearch(self.catalogue, self.store.claims, self.vector_settings, self.host.settings.home)

    async def enrich(self, caller: Caller, config: RunConfig, cases: Sequence[Case]) -> None:
        """Gives a run's cases the golden answers and passages that its judge asks for."""
        if count := config.judge.golden_references:
            from sparring_resource.vectors.retrieval import add_references

            await add_references(self.search, caller.workspace, count, cases)
        if config.judge.HasField("knowledge_base"):
            from sparring_resource.vectors.retrieval import add_knowledge

            await add_knowledge(self.search, caller.workspace, config.judge.knowledge_base, cases)

    async def warnings_for(self, caller: Caller, added: Sequence["CaseEntry"]) -> Sequence[str]:
        """About cases that were just created, imported or pushed."""
        if not added or (least := self.vector_settings.duplicate_similarity) is None:
            return ()
        from sparring_resource.vectors.duplicates import near_duplicates

        return await near_duplicates(self.search, caller.workspace, added, least)
