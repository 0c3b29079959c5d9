"""The JSON Schema of a suite file, for editors.

To publish it: python -m sparring_domain.suite.json_schema > schema/suite.schema.json
"""

import json
from typing import Any

from pydantic import Field
from pydantic.json_schema import GenerateJsonSchema, SkipJsonSchema

from sparring_domain.suite.written.case import Case
from sparring_domain.suite.written.fields import Written
from sparring_domain.suite.written.suite import SuiteFile


class CaseWithVars(Case):
    """One case that stands for many."""

    vars: dict[str, Any] | list[dict[str, Any]] | str = Field(
        description="Values for {{placeholders}}: lists to combine, rows, or a sheet's path."
    )


class CaseDefaults(Case):
    """Keys that every case starts from."""

    name: SkipJsonSchema[None] = None  # type: ignore[assignment]
    id: SkipJsonSchema[None] = None


class CaseFile(Written):
    """A case file with columns of its own."""

    file: str = Field(description="A path or a glob.")
    columns: dict[str, str | None] | None = Field(None, description="Added to the suite's.")


class _WithCases(SuiteFile):
    __doc__ = SuiteFile.__doc__

    cases: list[Case | CaseWithVars | CaseFile | str] | str | None = Field(
        None, description="Cases, and paths or globs of case files."
    )
    defaults: CaseDefaults | None = Field(None, description=SuiteFile.model_fields["defaults"].description)
    matrix: dict[str, Any] | list[dict[str, Any]] | None = Field(
        None, description=SuiteFile.model_fields["matrix"].description
    )
    columns: dict[str, str | None] | None = Field(
        None, description=SuiteFile.model_fields["columns"].description
    )


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> dict[str, Any]:
        """Adds what the models do before validation: ignored keys, and null for a key left out."""
        generated = super().model_schema(schema)
        model: type[Written] = schema["cls"]
        for key, field in generated["properties"].items():
            if key in generated.get("required", ()):
                continue
            if isinstance(field.get("type"), str):
                field["type"] = [field["type"], "null"]
                field.get("enum", []).append(None)
            elif "anyOf" in field and {"type": "null"} not in field["anyOf"]:
                field["anyOf"].append({"type": "null"})
        generated["properties"] |= {
            key: {"description": "Accepted and not used."} for key in sorted(model.ignored)
        }
        return generated


def suite_schema() -> dict[str, Any]:
    generated = _WithCases.model_json_schema(schema_generator=_Generator)
    extras = {
        "title": "Sparring suite",
        "patternProperties": {"^x-": {"description": "A place for YAML anchors."}},
    }
    return {"$schema": _Generator.schema_dialect, **generated, **extras}


if __name__ == "__main__":
    print(json.dumps(suite_schema(), indent=2))
