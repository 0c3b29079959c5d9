from collections.abc import Sequence
from pathlib import Path

import click

from sparring.cli.destination import Destination, inputs_at, write_array
from sparring.cli.exits import say
from sparring.cli.output import json_output
from sparring.v1.suite_pb2 import Case
from sparring_domain.kind_folders import find_folder
from sparring_domain.suite import Models, canonical_case, load_cases, load_suite
from sparring_domain.wording import counted, inert
from sparring_runtime.text import dump_json


@click.command()
@click.argument("path", type=click.Path(path_type=Path))
@json_output
def validate(path: Path, destination: Destination | None) -> None:
    """Read a suite, a case file, a folder of them or a benchmark, and start nothing."""
    cases = _cases_at(path)
    if destination:
        destination.protect(inputs_at(path))
        with destination.open() as out:
            out.write(b'{"cases": ')
            write_array(out, (dump_json(canonical_case(case)) for case in cases))
            out.write(b"}\n")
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
