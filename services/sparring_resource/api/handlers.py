"""Each method of the catalogue's services, by its gRPC path."""

from typing import Any

import grpc
from google.protobuf import descriptor_pool
from google.protobuf.message_factory import GetMessageClass

from sparring_resource.api.agents import AgentService
from sparring_resource.api.cases import CaseService
from sparring_resource.api.catalogue import CatalogueService
from sparring_resource.api.scenarios import ScenarioService
from sparring_resource.api.sets import SetService
from sparring_resource.api.standard import StandardService
from sparring_resource.workshop import Workshop

_SHAPES: dict[tuple[bool, bool], Any] = {
    (False, False): grpc.unary_unary_rpc_method_handler,
    (False, True): grpc.unary_stream_rpc_method_handler,
    (True, False): grpc.stream_unary_rpc_method_handler,
}


def handlers(shop: Workshop) -> dict[str, Any]:
    servicers = {
        "Agent": AgentService(shop),
        "Case": CaseService(shop),
        "Catalogue": CatalogueService(shop),
        "Config": StandardService(shop, shop.configs),
        "Metric": StandardService(shop, shop.metrics),
        "Model": StandardService(shop, shop.models),
        "Scenario": ScenarioService(shop),
        "Set": SetService(shop),
        "Tool": StandardService(shop, shop.tools),
    }
    found = {}
    for noun, servicer in servicers.items():
        service = descriptor_pool.Default().FindServiceByName(f"sparring.v1.{noun}Service")
        for method in service.methods:
            # `ListTools` is the standard `List`.
            name = method.name if hasattr(servicer, method.name) else method.name.partition(noun)[0]
            shape = _SHAPES[method.client_streaming, method.server_streaming]
            found[f"/{service.full_name}/{method.name}"] = shape(
                getattr(servicer, name),
                GetMessageClass(method.input_type).FromString,
                GetMessageClass(method.output_type).SerializeToString,
            )
    return found
