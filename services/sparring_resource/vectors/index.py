"""One workspace's part of one Qdrant collection. Every method blocks."""

import uuid
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from sparring_providers.embedders import Vector
from sparring_providers.embedders.extra import library

_TEXT = "text"
_IDS = uuid.UUID("6f1d0c5e-7a52-4b0e-9d3b-2f6a8c41e7b9")
_QUERIES_AT_ONCE = 64
# A server takes 32 MiB a request, and 4,096 dimensions are about 90 kB of JSON.
_POINTS_AT_ONCE = 256


class Point(NamedTuple):
    # The id of the thing that this is a part of.
    source: str
    part: int
    vector: Vector
    payload: Mapping[str, Any]


class Hit(NamedTuple):
    source: str
    similarity: float
    payload: Mapping[str, Any]


class Index:
    """Every read and every removal goes through `_filter`, which confines it to the workspace."""

    def __init__(self, client: Any, collection: str, workspace: str, *, is_server: bool) -> None:
        self.collection = collection
        self._client = client
        self.workspace = workspace
        self.is_server = is_server
        self._models = library("qdrant_client.models")
        self._bookmark = str(uuid.uuid5(_IDS, workspace))

    def embedder(self) -> str | None:
        """The name that the collection was made with, or None when there is no collection."""
        if not self._client.collection_exists(self.collection):
            return None
        metadata = self._client.get_collection(self.collection).config.metadata or {}
        return str(metadata.get("embedder", "an unknown embedder"))

    def dimensions(self) -> int:
        return int(self._client.get_collection(self.collection).config.params.vectors[_TEXT].size)

    def create(self, embedder: str, dimensions: int, filters: Collection[str]) -> None:
        vectors = {_TEXT: self._models.VectorParams(size=dimensions, distance=self._models.Distance.COSINE)}
        self._client.create_collection(self.collection, vectors, metadata={"embedder": embedder})
        self.index_payloads(filters)

    def index_payloads(self, filters: Collection[str]) -> None:
        """Makes those that are missing. A server in strict mode refuses a filter on a key with no index."""
        if not self.is_server:
            return
        indexed = self._client.get_collection(self.collection).payload_schema
        for key in ("workspace", "source", *filters):
            if key not in indexed:
                keyword = self._models.PayloadSchemaType.KEYWORD
                self._client.create_payload_index(self.collection, key, keyword)

    def drop_collection(self) -> None:
        self._client.delete_collection(self.collection)

    def position(self) -> int:
        """How far into the log this workspace is. It is kept in the collection, and so is lost with it."""
        found = self._client.retrieve(self.collection, [self._bookmark])
        return int(found[0].payload["position"]) if found else 0

    def save_position(self, position: int) -> None:
        # With no vector and no `workspace`, no search can find it.
        bookmark = self._models.PointStruct(id=self._bookmark, vector={}, payload={"position": position})
        self._client.upsert(self.collection, [bookmark])

    def replace(self, sources: Collection[str], points: Sequence[Point]) -> None:
        """Removes what these sources had, and adds the points."""
        self._client.delete(self.collection, self._filter({"source": list(sources)}))
        for start in range(0, len(points), _POINTS_AT_ONCE):
            self._client.upsert(
                self.collection, list(map(self._stored, points[start : start + _POINTS_AT_ONCE]))
            )

    def clear(self) -> None:
        # In this order, a crash between the two only repeats work.
        self.save_position(0)
        self._client.delete(self.collection, self._filter({}))

    def count(self) -> int:
        return int(self._client.count(self.collection, self._filter({}), exact=True).count)

    def nearest(
        self, vectors: Sequence[Vector], limit: int, where: Mapping[str, Sequence[str]]
    ) -> list[list[Hit]]:
        """For each vector, best first. A point must have one of the values for each key of `where`."""
        ask = {"using": _TEXT, "filter": self._filter(where), "limit": limit, "with_payload": True}
        found: list[list[Hit]] = []
        for start in range(0, len(vectors), _QUERIES_AT_ONCE):
            batch = vectors[start : start + _QUERIES_AT_ONCE]
            queries = [self._models.QueryRequest(query=vector, **ask) for vector in batch]
            for reply in self._client.query_batch_points(self.collection, queries):
                found.append([_hit(point) for point in reply.points])
        return found

    def _stored(self, point: Point) -> Any:
        return self._models.PointStruct(
            id=str(uuid.uuid5(_IDS, f"{self.workspace}/{point.source}/{point.part}")),
            vector={_TEXT: point.vector},
            payload={**point.payload, "workspace": self.workspace, "source": point.source},
        )

    def _filter(self, where: Mapping[str, Sequence[str]]) -> Any:
        models = self._models
        conditions = {**where, "workspace": [self.workspace]}.items()
        return models.Filter(
            must=[
                models.FieldCondition(key=key, match=models.MatchAny(any=list(it))) for key, it in conditions
            ]
        )


def _hit(point: Any) -> Hit:
    # Rounding in 32 bits can put a text's similarity to itself just above 1.
    return Hit(point.payload["source"], min(round(point.score, 6), 1.0), point.payload)
