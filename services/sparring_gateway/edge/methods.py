"""Every RPC of the API, and what its options in `proto/` tell the gateway."""

import importlib
import pkgutil
from dataclasses import dataclass
from typing import Any

from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import DecodeError, Message
from google.protobuf.message_factory import GetMessageClass
from grpc import StatusCode

import sparring.v1
from sparring.v1 import options_pb2
from sparring_runtime.hosting.refusals import Refusal, invalid

# The other logs hold members, keys and the catalogue, and no public event.
_READABLE_LOGS = ("orchestrator", "simulator", "judge")


@dataclass(frozen=True)
class Method:
    service: str
    name: str
    request_type: type[Message]
    response_type: type[Message]
    streams_requests: bool
    streams_responses: bool
    access: options_pb2.Access
    quota: str
    served_by: str

    @property
    def path(self) -> str:
        return f"/{self.service}/{self.name}"

    def parse(self, data: bytes) -> Message:
        try:
            return self.request_type.FromString(data)
        except DecodeError:
            name = self.request_type.DESCRIPTOR.full_name
            raise Refusal(StatusCode.INVALID_ARGUMENT, f"the request is not a {name}") from None

    def backend(self, request: Message) -> str:
        if self.served_by:
            return self.served_by
        if (named := getattr(request, "service", "")) not in _READABLE_LOGS:
            raise invalid("service", f"must be one of {', '.join(_READABLE_LOGS)}")
        return named


def discover_methods() -> dict[str, Method]:
    """By path. It loads every file of the API, which reflection and JSON's `Any` need too."""
    names = [it.name for it in pkgutil.iter_modules(sparring.v1.__path__) if it.name.endswith("_pb2")]
    files = [importlib.import_module(f"sparring.v1.{name}").DESCRIPTOR for name in names]
    methods = [
        _describe(method)
        for file in files
        for service in file.services_by_name.values()
        for method in service.methods
    ]
    return {method.path: method for method in methods}


def _describe(method: MethodDescriptor) -> Method:
    options: Any = method.GetOptions().Extensions
    service_options: Any = method.containing_service.GetOptions().Extensions
    return Method(
        service=method.containing_service.full_name,
        name=method.name,
        request_type=GetMessageClass(method.input_type),
        response_type=GetMessageClass(method.output_type),
        streams_requests=method.client_streaming,
        streams_responses=method.server_streaming,
        access=options[options_pb2.access],
        quota=options[options_pb2.quota],
        served_by=service_options[options_pb2.served_by],
    )
