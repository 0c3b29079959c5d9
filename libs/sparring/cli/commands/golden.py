from pathlib import Path
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import Api
from sparring.cli.exits import say
from sparring.cli.output import Output, json_output
from sparring.v1 import golden_service_pb2 as messages
from sparring.v1.golden_service_pb2_grpc import GoldenServiceStub
from sparring_runtime.hosting.rpc import chunks
from sparring_runtime.text import pack, pack_json

_GOLDEN = Api(GoldenServiceStub, ["resource"])
_COLUMNS = ("question", "expected_answer", "category", "difficulty")


@click.group()
def golden() -> None:
    """Keep questions with approved answers, and search them by meaning."""


@golden.command()
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
def add(path: Path) -> None:
    """Add the golden cases of a file or a folder. A known question is updated."""
    from sparring_domain.suite import load_golden_cases

    requests = [
        messages.AddGoldenCasesRequest(golden_cases=chunk) for chunk in chunks(load_golden_cases(path))
    ]
    added = _GOLDEN.call(lambda api: api.AddGoldenCases(iter(requests)))
    click.echo(
        f"Golden cases: {added.created_count:,} added, {added.updated_count:,} updated, "
        f"{added.unchanged_count:,} unchanged."
    )
    for warning in added.warnings:
        say(f"warning: {warning}")


@golden.command()
@click.argument("text")
@flags.limit(type=click.IntRange(1, 100), default=10, help="How many to list.")
@click.option("--category", default="", help="Only golden cases of this category.")
@click.option("--difficulty", default="", help="Only golden cases of this difficulty.")
@click.option("--min-similarity", type=click.FloatRange(-1, 1), help="Leave out any that are less alike.")
@json_output
def search(output: Output, **query: Any) -> None:
    """List the golden cases whose questions are nearest to TEXT, best first."""
    request = messages.SearchGoldenCasesRequest(**pack_json(query))
    matches = _GOLDEN.call(lambda api: api.SearchGoldenCases(request)).matches
    rows = [_payload(match.golden_case) | {"similarity": match.similarity} for match in matches]
    output.show_rows(rows, ("similarity", *_COLUMNS))


@golden.command("list")
@json_output
def list_all(output: Output) -> None:
    """List every golden case, oldest first."""
    found = _GOLDEN.all_items(
        lambda api: api.ListGoldenCases, messages.ListGoldenCasesRequest(page_size=1000)
    )
    output.show_rows(map(_payload, found), ("id", *_COLUMNS))


@golden.command()
@click.argument("golden_case_id", metavar="ID")
def remove(golden_case_id: str) -> None:
    """Remove a golden case. Its history is kept."""
    request = messages.DeleteGoldenCaseRequest(golden_case_id=pack(golden_case_id))
    _GOLDEN.call(lambda api: api.DeleteGoldenCase(request))
    click.echo(f"Removed golden case {golden_case_id}.")


def _payload(case: messages.GoldenCase) -> dict[str, Any]:
    return {
        "id": case.id,
        "question": case.question,
        "expected_answer": case.expected_answer,
        "ideal_context": list(case.ideal_context),
        "difficulty": case.difficulty or None,
        "category": case.category or None,
    }
