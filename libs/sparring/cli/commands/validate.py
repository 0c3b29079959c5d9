from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.benchmark_options import inputs_at
from sparring.cli.destination import Destination, write_array
from sparring.cli.exits import say
from sparring.cli.options import json_option

if TYPE_CHECKING:
    from sparring.v1.suite_pb2 import Case


@click.command()
@click.argument("path", type=click.Path(path_type=Path))
@json_option
def validate(path: Path, json_path: str | None) -> None:
    """Read a suite, a case file, a folder of them or a benchmark, and start nothing."""
    from sparring_domain.suite import canonical_case
    from sparring_domain.wording import counted
    from sparring_runtime.text import dump_json

    destination = None if json_path is None else Destination("--json", json_path)
    cases = _cases_at(path)
    if destination:
        destination.protect(inputs_at(path))
        with destination.open() as out:
            out.write(b'{"cases": ')
            write_array(out, (dump_json(canonical_case(case)) for case in cases))
            out.write(b"}\n")
    click.echo(f"{click.format_filename(path)} is valid: {counted(len(cases), 'case')}")


def _cases_at(path: Path) -> Sequence["Case"]:
    from sparring_domain.kind_folders import find_folder
    from sparring_domain.suite import Models, load_cases, load_suite
    from sparring_domain.wording import inert

    if not find_folder(str(path)):
        return load_cases(path)
    # As a run would read it, with a model that is never called.
    suite = load_suite(path, models=Models("any"))
    for warning in suite.warnings:
        say(f"warning: {inert(warning)}")
    return suite.cases
