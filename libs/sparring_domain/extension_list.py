"""Describes what is installed, for ExtensionService."""

from collections.abc import Iterable, Iterator
from inspect import cleandoc

from sparring.v1.extension_service_pb2 import Extension
from sparring_domain import registry
from sparring_domain.registry import Kind
from sparring_runtime.text import json_text, pack


def describe_extensions(kinds: Iterable[Kind]) -> Iterator[Extension]:
    for kind in kinds:
        for name in registry.names(kind):
            described = Extension(kind=kind, name=name, package=registry.package_of(kind, name))
            try:
                found = registry.load(kind, name)
            except registry.BrokenExtension as error:
                described.problem = pack(str(error))
            else:
                described.title = found.menu_title or name
                described.description = cleandoc(found.__doc__ or "")
                described.options_schema_json = json_text(found.options_schema())
                described.runs_on_server = found.runs_on_server
            yield described
