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
SUITE = suite_schema()
MODEL_NOTE = " Also takes the [model settings](suite.md#juror)."
Schema = dict[str, Any]


def one_line(text: str | None) -> str:
    """Joins the lines, and keeps Markdown from reading <name> as a tag."""
    parts = " ".join((text or "").split()).split("`")
    parts[::2] = [it.replace("<", "&lt;") for it in parts[::2]]
    return "`".join(parts)


def code(text: object) -> str:
    return f"`{text}`" if text else ""


def table(header: str, rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(one_line(cell).replace("|", r"\|") for cell in row) + " |" for row in rows]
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
        records = [it.get_help_record(context) for it in command.params if isinstance(it, click.Option)]
        options = [(it[0].removesuffix(" RANGE"), it[1]) for it in records if it]
        yield table("Option | Meaning", [(code(it[0]), it[1]) for it in options if it not in seen])
        if repeated := [code(it[0].split()[0]) for it in options if it in seen]:
            yield f"Also takes {', '.join(repeated)}."
        seen.update(options)
        yield from describe_subcommands(context, seen)


def values_of(field: Schema) -> list[str]:
    """The choices of a field, and links to the objects that it may hold."""
    if "$ref" in field:
        name = field["$ref"].rpartition("/")[2]
        return [f"[{name}](suite.md#{name.lower()})"]
    if "properties" in field:
        return ["see [Built-ins](built-ins.md)"] if "title" in field else []
    choices = [code(it) for it in field.get("enum", [field.get("const")]) if it]
    parts = [*field.get("anyOf", ()), *field.get("allOf", ()), *filter(None, [field.get("items")])]
    return list(dict.fromkeys(choices + [it for part in parts for it in values_of(part)]))


def keys_table(fields: Schema, required: Sequence[str] = ()) -> str:
    rows = []
    for key, field in fields.items():
        default = "" if field.get("default") in (None, "") else code(json.dumps(field["default"]).strip('"'))
        values = ", ".join(values_of(field))
        meaning = f"{field.get('description', '')} {values and f'({values})'}"
        if field.get("description") != "Accepted and not used.":
            rows.append((code(key), "Required" if key in required else default, meaning))
    return table("Key | Default | Meaning", rows)


def without_model_settings(fields: Schema) -> Schema:
    """Many classes take them, so they are listed once, as a juror's."""
    shared = SUITE["$defs"]["Juror"]["properties"].keys()
    return {key: it for key, it in fields.items() if key not in shared or not shared <= fields.keys()}


def suite() -> Iterator[str]:
    yield "# Suite keys"
    yield (
        "A key set to null is the same as one left out. Keys that start with `x-` are ignored, and any other "
        "unknown key is an error. [Write cases](../guides/cases.md) has an example."
    )
    yield keys_table(SUITE["properties"])
    for name, part in sorted(SUITE["$defs"].items(), key=lambda it: it[0] != "Case"):
        fields = part["properties"] if name == "Juror" else without_model_settings(part["properties"])
        yield f"## {name}"
        yield one_line(part.get("description")) + MODEL_NOTE * (fields != part["properties"])
        yield keys_table(fields, part.get("required", ()))


def settings() -> Iterator[str]:
    yield "# Settings"
    yield "These are environment variables, and a blank one counts as unset."
    yield "[Operations](operations.md#traces) and [Models](models.md) have those of other libraries."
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
        keys: dict[str, Any] = {}
        for name in registry.built_in_names(kind):
            loaded = registry.load(kind, name)
            options = loaded.options_schema()["properties"]
            own = without_model_settings(options)
            notes = MODEL_NOTE * (own != options) + " Local runs only." * (not loaded.runs_on_server)
            if kind == registry.Kind.METRIC:
                weight = loaded.default_weight
                notes += f" Tier: {loaded.default_tier}." + f" Default weight: {weight}." * bool(weight)
            notes += f" Options: {', '.join(map(code, own))}." * bool(own)
            rows.append((code(name), f"{inspect.getdoc(loaded)}{notes}"))
            keys |= without_model_settings(loaded.model_json_schema()["properties"])
        yield table("Name | Meaning", rows)
        # An agent's keys are among the suite's, and each check's `value` is explained in its row.
        if kind != registry.Kind.AGENT:
            yield keys_table({key: it for key, it in keys.items() if key not in ("type", "value")})


def pages() -> dict[Path, str]:
    note = "<!-- Generated by `make docs`. Edit the code, not this page. -->"
    return {
        REFERENCE / f"{page.__name__.replace('_', '-')}.md": "\n\n".join([note, *filter(None, page())]) + "\n"
        for page in (commands, suite, settings, built_ins)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text)
