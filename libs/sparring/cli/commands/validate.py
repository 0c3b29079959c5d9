from collections.abc import Sequence
from pathlib import Path

import click

from sparring.cli.destination import inputs_at
from sparring.cli.exits import say
from sparring.cli.output import Output, json_output
from sparring.v1.suite_pb2 import Case
from sparring_domain.kind_folders import find_folder
from sparring_domain.suite import Models, canonical_case, load_cases, load_suite
from sparring_domain.wording import counted, inert


@click.command()
@click.argument("path", type=click.Path(path_type=Path))
@json_output
def validate(path: Path, output: Output) -> None:
    """Read a suite, a case file, a folder of them or a benchmark, and start nothing."""
    cases = _cases_at(path)
    if output.has_json:
        output.protect(inputs_at(path))
        output.write_rows(map(canonical_case, cases), before=b'{"cases": ', after=b"}")
    click.echo(f"{click.format_filename(path)} is valid: {counted(len(cases), 'case')}")


def _cases_at(path: Path) -> Sequence[Case]:
    if find_folder(str(path)):
        # As a run would read it, with a model that is never called.
        suite = load_suite(path, models=Models("any"))
        cases, warnings = suite.cases, suite.warnings
    else:
        cases = load_cases(path, warnings := [])
    for warning in warnings:
        say(f"warning: {inert(warning)}")
    return cases
