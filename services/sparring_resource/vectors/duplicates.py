"""Warns when a new case says nearly what another does.

Nobody asked for this, so it downloads nothing, does a bounded amount of work, and never fails the call.
"""

import asyncio
from collections.abc import Sequence

from sparring.v1.case_service_pb2 import CaseEntry
from sparring_resource.vectors.corpora import CASES, subject_of
from sparring_resource.vectors.search import VectorSearch
from sparring_runtime.hosting.refusals import Refusal, not_now

_MOST_NEW = 100
_MOST_TO_EMBED = 500
# Local mode reads a whole collection each time that it is opened.
_MOST_IN_LOCAL_MODE = 2000


async def near_duplicates(
    search: VectorSearch, workspace: str, added: Sequence[CaseEntry], least: float
) -> list[str]:
    if not 0 < len(added) <= _MOST_NEW or not await asyncio.to_thread(search.is_ready):
        return []
    some, has_more = await (await search.catalogue.view(workspace)).page(CASES.kind, 0, _MOST_IN_LOCAL_MODE)
    if len(some) < 2 or (has_more and not search.settings.qdrant_url):
        return []
    try:
        async with search.open(CASES, workspace) as vectors:
            if await vectors.is_behind_by(_MOST_TO_EMBED):
                raise not_now("many cases are not embedded yet; run `sparring rebuild`")
        found = await search.entries(CASES, workspace, [subject_of(it.definition) for it in added], 2)
    except Refusal as refusal:
        return [f"not checked for near-duplicates: {refusal}"]
    warnings: dict[frozenset[str], str] = {}
    for entry, nearest in zip(added, found, strict=True):
        for other, similarity in [pair for pair in nearest if pair[0].id != entry.id][:1]:
            if similarity >= least:
                warnings[frozenset((entry.id, other.id))] = (
                    f'the case "{entry.definition.name}" is a near-duplicate of "{other.definition.name}" '
                    f"({other.id}), with a similarity of {similarity:.2f}"
                )
    return list(warnings.values())
