"""The base class of another tool's records, which keeps the keys that it does not know."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from sparring_domain.suite.files.sheet import field_name


class Foreign(BaseModel):
    """Its keys may be in snake case or camel case. A null is a key left out."""

    model_config = ConfigDict(
        extra="allow", defer_build=True, coerce_numbers_to_str=True, protected_namespaces=()
    )

    @model_validator(mode="before")
    @classmethod
    def _in_snake_case(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {field_name(key): value for key, value in data.items() if value is not None}

    def others(self, *harmless: str) -> dict[str, Any]:
        """The unknown keys that hold something."""
        extra = self.model_extra or {}
        return {key: it for key, it in extra.items() if key not in harmless and it not in ("", [], {})}
