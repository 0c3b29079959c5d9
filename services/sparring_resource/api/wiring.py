"""Adds the catalogue's services to the server."""

from sparring_resource.api.agents import AgentService
from sparring_resource.api.cases import CaseService
from sparring_resource.api.catalogue import CatalogueService
from sparring_resource.api.extensions import ExtensionService
from sparring_resource.api.scenarios import ScenarioService
from sparring_resource.api.sets import SetService
from sparring_resource.api.standard import StandardService, serve
from sparring_resource.resources import Resources
from sparring_runtime.hosting.host import Host


def serve_catalogue(host: Host, resources: Resources, name: str) -> None:
    catalogue = resources.catalogue
    servicers = {
        "AgentService": AgentService(resources),
        "CaseService": CaseService(resources),
        "CatalogueService": CatalogueService(resources),
        "ConfigService": StandardService(catalogue, resources.configs),
        "ExtensionService": ExtensionService(),
        "MetricService": StandardService(catalogue, resources.metrics),
        "ModelService": StandardService(catalogue, resources.models),
        "ScenarioService": ScenarioService(resources),
        "SetService": SetService(resources),
        "ToolService": StandardService(catalogue, resources.tools),
    }
    serve(host.server, name, servicers[name])
