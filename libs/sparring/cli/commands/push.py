from itertools import chain
from pathlib import Path
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import Api
from sparring.cli.exits import say
from sparring.cli.output import Output, json_output
from sparring.v1.catalogue_service_pb2 import PushSuiteRequest
from sparring.v1.catalogue_service_pb2_grpc import CatalogueServiceStub
from sparring_domain.suite import Models, Selection, load_cases, load_suite
from sparring_domain.wording import counted
from sparring_runtime.hosting.rpc import chunks
from sparring_runtime.text import pack, readable


@click.command()
@click.argument("path", metavar="SUITE", type=click.Path(path_type=Path))
@click.option("--force", is_flag=True, help="Replace the agent's draft even if it has unpublished edits.")
@click.option("--model", metavar="MODEL", help="For a benchmark: the model that it is run with by default.")
@flags.judge_model
@flags.cell
@json_output
def push(path: Path, force: bool, cells: tuple[str, ...], output: Output, **models: Any) -> None:
    """Put a suite in the catalogue, as an agent, cases, a set and a config."""
    suite = load_suite(path, Selection(cells=cells), models=Models(**models))
    suite.config.ClearField("suite_path")
    head = PushSuiteRequest(name=suite.name, description=suite.description, config=suite.config, force=force)
    head.keys.update({name: pack(value) for name, value in suite.secrets.items()})
    cases = (PushSuiteRequest(cases=chunk) for chunk in chunks(load_cases(path, cells=cells)))
    # The orchestrator says whether a run still needs a key that this push replaces.
    catalogue = Api(CatalogueServiceStub, ["resource", "orchestrator"])
    pushed = catalogue.call(lambda api: api.PushSuite(chain([head], cases)))
    for warning in (*suite.warnings, *pushed.warnings):
        say(f"warning: {readable(warning)}")
    click.echo(f'Pushed "{readable(suite.name)}": agent {pushed.agent_slug}, version {pushed.agent_version}.')
    for change in pushed.changes:
        click.echo(f"  {change.action} {counted(change.count, change.kind.replace('_', ' '))}")
    if not pushed.changes:
        click.echo("  nothing changed in the catalogue")
    for name, host in sorted(pushed.secret_hosts.items()):
        click.echo(f"  stored the secret {name} for {host}")
    fields = ("agent_id", "agent_slug", "agent_version", "set_id", "config_id")
    changes = [{"kind": it.kind, "action": it.action, "count": it.count} for it in pushed.changes]
    described = {field: getattr(pushed, field) for field in fields}
    output.write_json(described | {"changes": changes, "secrets": sorted(pushed.secret_hosts)})
