"""The gRPC services of vector search, one to a file."""

from sparring_resource.api.standard import serve
from sparring_resource.vectors.api.golden import GoldenService
from sparring_resource.vectors.api.knowledge import KnowledgeService
from sparring_resource.vectors.api.rebuild import RebuildService
from sparring_resource.vectors.api.similarity import SimilarityService
from sparring_resource.vectors.search import VectorSearch
from sparring_runtime.hosting.host import Host


def serve_vectors(host: Host, search: VectorSearch, name: str) -> None:
    servicers = {
        "GoldenService": GoldenService(search),
        "KnowledgeService": KnowledgeService(search),
        "RebuildService": RebuildService(search),
        "SimilarityService": SimilarityService(search, host.channel),
    }
    serve(host.server, name, servicers[name])
