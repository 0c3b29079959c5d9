"""Writes the reference pages that are derived from the code. Run it with `make docs`."""

import inspect
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import click

from sparring.cli.main import sparring
from sparring_domain import registry
from sparring_domain.suite.json_schema import suite_schema
from sparring_ops.variables import all_variables

REFERENCE = Path(__file__).parents[1] / "docs" / "reference"
Schema = dict[str, Any]


def one_line(text: str | None) -> str:
    """Joins the lines, and keeps Markdown from reading <name> as a tag."""
    parts = " ".join((text or "").split()).split("`")
    parts[::2] = [it.replace("<", "&lt;") for it in parts[::2]]
    return "`".join(parts)


def code(text: object) -> str:
    return f"`{text}`" if text else ""


def table(header: str, rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(one_line(cell).replace('|', '&#124;') for cell in row)} |" for row in rows]
    return "\n".join([f"| {header} |", "|---" * len(header.split("|")) + "|", *lines]) if lines else ""


def commands() -> Iterator[str]:
    yield "# Commands"
    yield (
        "For `RUN`, give a run's id, a unique beginning of it, or `latest`. Each option is described where "
        "it first appears. [Results](results.md#exit-codes) has the exit codes."
    )
    yield from describe_subcommands(click.Context(sparring, info_name="sparring"), set())


def describe_subcommands(parent: click.Context, seen: set[tuple[str, str]]) -> Iterator[str]:
    if not isinstance(parent.command, click.Group):
        return
    for name in parent.command.list_commands(parent):
        command = parent.command.get_command(parent, name)
        assert command is not None
        context = click.Context(command, parent, name)
        usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
        usage = usage.replace(" [OPTIONS]", "").replace(" [ARGS]...", "")
        if parent.parent is None:
            yield f"## {context.command_path}"
        yield f"`{usage}`: {one_line(command.help)}"
        options = [found for it in command.params if (found := it.get_help_record(context))]
        yield table("Option | Meaning", [(code(it[0]), it[1]) for it in options if it not in seen])
        if repeated := [code(it[0].split()[0]) for it in options if it in seen]:
            yield f"Also takes {', '.join(repeated)}."
        seen.update(options)
        yield from describe_subcommands(context, seen)


def values_of(field: Schema) -> list[str]:
    """The choices of a field, and links to the objects that it may hold."""
    if "$ref" in field:
        name = field["$ref"].rpartition("/")[2]
        return [f"[{name}](#{name.lower()})"]
    choices = [code(it) for it in field.get("enum", [field.get("const")]) if it]
    items = [f"list of {it}" for it in values_of(field["items"])] if field.get("items") else []
    alternatives = [it for part in field.get("anyOf", field.get("oneOf", [])) for it in values_of(part)]
    return choices + items + alternatives


def keys_table(schema: Schema, shared: Schema) -> str:
    rows = []
    for key, field in schema.get("properties", {}).items():
        if field.get("description") == "Accepted and not used." or shared.get(key) == field:
            continue
        default = "" if field.get("default") in (None, "") else code(json.dumps(field["default"]).strip('"'))
        values = ", ".join(values_of(field))
        meaning = f"{field.get('description', '')} {values and f'({values})'}"
        rows.append((code(key), "Required" if key in schema.get("required", ()) else default, meaning))
    return table("Key | Default | Meaning", rows)


def suite() -> Iterator[str]:
    schema = suite_schema()
    model = schema["$defs"]["Juror"]["properties"]
    yield "# Suite keys"
    yield (
        "A key set to null is the same as one left out. Keys that start with `x-` are ignored, and any other "
        "unknown key is an error. [Write cases](../guides/cases.md) has an example."
    )
    yield keys_table(schema, {})
    for name, part in schema["$defs"].items():
        is_model = name != "Juror" and model.keys() <= part.get("properties", {}).keys()
        yield f"## {name}"
        yield one_line(part.get("description")) + is_model * " Also takes the [model settings](#juror)."
        yield keys_table(part, model if is_model else {})


def settings() -> Iterator[str]:
    yield "# Settings"
    yield "These are environment variables, and a blank one counts as unset."
    yield "[Operations](operations.md#traces) has those of OpenTelemetry, and [Models](models.md) the providers."
    for group, variables in groupby(all_variables(), lambda it: it.group):
        yield f"## {group}"
        rows = [(code(it.name), code(it.default), it.description) for it in variables]
        yield table("Variable | Default | Meaning", rows)


def built_ins() -> Iterator[str]:
    yield "# Built-ins"
    yield "Other packages can [add their own](../guides/extensions.md)."
    for kind in registry.Kind:
        yield f"## {kind.capitalize()}s"
        rows = []
        for name in registry.built_in_names(kind):
            loaded = registry.load(kind, name)
            options = ", ".join(map(code, loaded.options_schema().get("properties", {})))
            local = "" if loaded.runs_on_server else " Not on a server."
            rows.append((code(name), options, f"{inspect.getdoc(loaded)}{local}"))
        yield table("Name | Options | Meaning", rows)


def pages() -> dict[Path, str]:
    note = "<!-- Generated by `make docs`. Edit the code, not this page. -->"
    return {
        REFERENCE / f"{page.__name__.replace('_', '-')}.md": "\n\n".join([note, *filter(None, page())]) + "\n"
        for page in (commands, suite, settings, built_ins)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text)
