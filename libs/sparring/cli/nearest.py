"""Puts the cases that are most like a text first, for `sparring run --near`."""

from collections.abc import Sequence

from sparring.cli.session import connect
from sparring.v1.similarity_service_pb2 import RankCasesRequest
from sparring.v1.similarity_service_pb2_grpc import SimilarityServiceStub
from sparring.v1.suite_pb2 import Case
from sparring_runtime.hosting.rpc import chunks
from sparring_runtime.text import pack


async def nearest_first(cases: Sequence[Case], text: str) -> list[Case]:
    scored: list[tuple[float, Case]] = []
    async with connect(["resource"]) as session:
        service = SimilarityServiceStub(session.client.channel_to("resource"))
        for chunk in chunks(cases):
            ranked = await service.RankCases(RankCasesRequest(text=pack(text), cases=chunk))
            scored += [(it.similarity, chunk[it.index]) for it in ranked.cases]
    return [case for _, case in sorted(scored, key=lambda pair: -pair[0])]
