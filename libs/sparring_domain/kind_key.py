"""A key that belongs to a kind of test. Its type is imported only when the key is used."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import GetJsonSchemaHandler, TypeAdapter, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from sparring_domain.kinds import kind_named


@dataclass(frozen=True)
class KindKey:
    """For `Annotated[Any, KindKey(...)]`."""

    kind: str
    # "case" or "suite".
    within: str

    @property
    def annotation(self) -> Any:
        return kind_named(self.kind).written_type(self.within)

    @cached_property
    def _adapter(self) -> TypeAdapter[Any]:
        adapter: TypeAdapter[Any] = TypeAdapter(self.annotation | None)
        adapter.rebuild()
        return adapter

    def _validate(self, value: Any, info: ValidationInfo) -> Any:
        return self._adapter.validate_python(value, context=info.context)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> Any:
        return handler(self._adapter.core_schema)
