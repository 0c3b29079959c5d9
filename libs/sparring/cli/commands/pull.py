import os
from pathlib import Path

import click

from sparring.cli.calls import connect
from sparring.cli.exits import Refused, Unfinished, say
from sparring.cli.loop import blocking
from sparring.cli.output import Output, json_output
from sparring.v1.catalogue_service_pb2 import PullSuiteRequest, PullSuiteResponse
from sparring.v1.catalogue_service_pb2_grpc import CatalogueServiceStub
from sparring_domain.suite.writing import SUITE_FILE, suite_files
from sparring_domain.wording import counted
from sparring_providers.models.secrets import names_in
from sparring_runtime.text import pack


@click.command()
@click.argument("name")
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
@click.option("--agent", default="", help="This agent, by id or slug, in place of the config's own.")
@click.option("--force", is_flag=True, help="Overwrite files that exist.")
@json_output
def pull(name: str, folder: Path, agent: str, force: bool, output: Output) -> None:
    """Write a pushed suite, or any config with its agent and cases, to FOLDER as suite.yaml."""
    head, *rest = _read(PullSuiteRequest(config_id=pack(name), agent_id=pack(agent)))
    cases = [case for part in rest for case in part.cases]
    contents = suite_files(head.name, head.description, head.config, cases)
    files = {folder / file: content for file, content in contents.items()}
    for path in files:
        if path.is_dir():
            raise Refused(f"{path} is a folder; pull into another")
        if os.path.lexists(path) and not force:
            raise Refused(f"{path} exists already; name another folder, or overwrite it with --force")
        if (json := output.files.get("json")) and json.path.resolve() == path.resolve():
            raise Refused(f"--json {json.path}: that is a file of the suite; name another")
    _write(folder, files)
    click.echo(f"Wrote {click.format_filename(folder / SUITE_FILE)}, with {counted(len(cases), 'case')}.")
    if kept := sorted({it for it in names_in(str(head.config)) if it.startswith("SPARRING_KEPT_")}):
        say(f"Keys never leave the catalogue. For a local run, set {', '.join(kept)}.")
    output.write_json({"name": head.name, "case_count": len(cases), "files": [pack(str(it)) for it in files]})


@blocking
async def _read(request: PullSuiteRequest) -> list[PullSuiteResponse]:
    async with connect(["resource"]) as connection:
        return [part async for part in CatalogueServiceStub(connection.channel).PullSuite(request)]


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
