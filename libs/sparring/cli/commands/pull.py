import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.destination import json_destination
from sparring.cli.exits import Refused, Unfinished, say
from sparring.cli.options import json_option

if TYPE_CHECKING:
    from sparring.v1.catalogue_service_pb2 import PullSuiteResponse


@click.command()
@click.argument("name")
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
@click.option("--agent", default="", help="This agent, by id or slug, in place of the config's own.")
@click.option("--force", is_flag=True, help="Overwrite files that exist.")
@json_option
def pull(name: str, folder: Path, agent: str, force: bool, json_path: str | None) -> None:
    """Write a pushed suite, or any config with its agent and cases, to FOLDER as suite.yaml."""
    from sparring.cli.loop import run_async
    from sparring_domain.suite.writing import SUITE_FILE, suite_files
    from sparring_domain.wording import counted
    from sparring_providers.models.secrets import names_in
    from sparring_runtime.text import dump_json, pack

    destination = json_destination(json_path)
    head, *rest = run_async(_pull(pack(name), pack(agent)))
    cases = [case for part in rest for case in part.cases]
    contents = suite_files(head.name, head.description, head.config, cases)
    files = {folder / file: content for file, content in contents.items()}
    for path in files:
        if path.is_dir():
            raise Refused(f"{path} is a folder; pull into another")
        if os.path.lexists(path) and not force:
            raise Refused(f"{path} exists already; name another folder, or overwrite it with --force")
        if destination and destination.path.resolve() == path.resolve():
            raise Refused(f"--json {json_path}: that is a file of the suite; name another")
    _write(folder, files)
    click.echo(f"Wrote {click.format_filename(folder / SUITE_FILE)}, with {counted(len(cases), 'case')}.")
    if kept := sorted({it for it in names_in(str(head.config)) if it.startswith("SPARRING_KEPT_")}):
        say(f"Keys never leave the catalogue. For a local run, set {', '.join(kept)}.")
    if destination:
        described = {"name": head.name, "case_count": len(cases), "files": [pack(str(it)) for it in files]}
        with destination.open() as out:
            out.write(dump_json(described, indent=2) + b"\n")


async def _pull(name: str, agent: str) -> list["PullSuiteResponse"]:
    from sparring.cli.session import connect
    from sparring.v1.catalogue_service_pb2 import PullSuiteRequest
    from sparring.v1.catalogue_service_pb2_grpc import CatalogueServiceStub

    async with connect(["resource"]) as session:
        catalogue = CatalogueServiceStub(session.client.channel_to("resource"))
        return [part async for part in catalogue.PullSuite(PullSuiteRequest(config_id=name, agent_id=agent))]


def _write(folder: Path, files: dict[Path, bytes]) -> None:
    """No file is replaced until all are written in full."""
    drafts = {path: path.with_name(f".sparring-{os.getpid()}-{path.name}.partial") for path in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for path, draft in drafts.items():
                draft.write_bytes(files[path])
            for path, draft in drafts.items():
                draft.replace(path)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise Unfinished(f"{folder}: cannot be written: {error.strerror}") from error
