from qdrant_client import QdrantClient

from sparring.v1.similarity_service_pb2 import ListSimilarCasesRequest
from tests.resource.frontend import Frontend


async def test_what_a_case_said_before_leaves_the_log_the_search_and_the_vectors(host, calls, tmp_path):
    def vectors():
        client = QdrantClient(path=str(tmp_path / "vectors" / "test_cases"))
        try:
            points, _ = client.scroll("test_cases", with_vectors=True)
        finally:
            client.close()
        return [it.vector for it in points if it.vector]

    async def similar():
        return [it.name for it in (await calls.ListSimilarCases(ListSimilarCasesRequest(text="paid"))).cases]

    async def mask(etag):
        masked = {"id": made.id, "etag": etag, "definition": {"initial_message": "Tell Masked1 I paid"}}
        return await api.UpdateCase(case=masked, erase_history=True)

    api = Frontend(host, calls.caller)
    made = await api.add_case("paid", initial_message="Tell Quimby I paid")
    assert (await similar(), b"Quimby" in await api.logged()) == (["paid"], True)
    (unmasked,) = vectors()

    updated = await mask(made.etag)
    assert (vectors(), b"Quimby" in await api.logged(), await api.case_names(text="quim")) == ([], False, [])
    assert await similar() == ["paid"]
    await mask(updated.etag)
    assert len(vectors()) == 1 and unmasked not in vectors()
