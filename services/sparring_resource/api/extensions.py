"""ExtensionService."""

from dataclasses import dataclass

from sparring.v1.extension_service_pb2 import ListExtensionsRequest, ListExtensionsResponse
from sparring_domain.extension_list import describe_extensions
from sparring_domain.registry import Kind
from sparring_domain.suite.bad_input import one_of
from sparring_resource.parts import Parts
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid


@dataclass
class ExtensionService:
    _parts: Parts

    async def ListExtensions(self, request: ListExtensionsRequest, caller: Caller) -> ListExtensionsResponse:
        kinds = [kind for kind in Kind if request.kind in ("", kind)]
        if not kinds:
            raise invalid("kind", f"must be {one_of(list(Kind))}")
        return ListExtensionsResponse(extensions=describe_extensions(kinds))
