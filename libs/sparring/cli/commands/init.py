import shlex
from importlib.resources import files
from pathlib import Path
from typing import Any

import click

from sparring.cli.exits import Refused


@click.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
@click.option("--agent", metavar="TARGET", help="Your agent: a URL, or file.py:name. It is sent a greeting.")
@click.option("--header", multiple=True, metavar="'NAME: VALUE'", help="For a URL. May use ${NAME}.")
@click.option("--interpreter", metavar="PATH", help="The Python that runs file.py:name.")
@click.option(
    "--from", "source", metavar="FILE", help="Tests of promptfoo, ADK, DeepEval or tau2-bench to convert."
)
def init(
    folder: Path, agent: str | None, header: tuple[str, ...], interpreter: str | None, source: str | None
) -> None:
    """Write a suite to start from: a small one, or one made from another tool's tests."""
    names = ("suite.yaml", "agent.py") if agent is None and source is None else ("suite.yaml",)
    for name in names:
        if (folder / name).exists():
            raise Refused(f"{folder / name} exists already; name another folder: sparring init FOLDER")
    if not all(":" in it for it in header):
        raise Refused("--header must have the form 'NAME: VALUE'")
    if agent is not None:
        from sparring.starter.first_suite import find_agent, findings, suite_text

        headers = {name.strip(): value.strip() for name, value in (it.split(":", 1) for it in header)}
        found = find_agent(agent.strip(), headers, interpreter, folder)
        click.echo("\n".join(findings(found)))
        contents = [suite_text(found).encode()]
    elif header or interpreter:
        raise Refused("--header and --interpreter need --agent")
    else:
        contents = [(files("sparring") / "starter" / name).read_bytes() for name in names]
    if source is not None:
        _convert(source, folder, None if agent is None else found.agent)
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in zip(names, contents, strict=True):
            (folder / name).write_bytes(content)
    except OSError as error:
        raise Refused(f"{error.filename}: {error.strerror}") from error
    written = " and ".join(str(folder / name) for name in names)
    click.echo(f"Wrote {written}. Next: sparring run {shlex.quote(str(folder / names[0]))}")


def _convert(source: str, folder: Path, agent: dict[str, Any] | None) -> None:
    from sparring.sdk.converting import init_from
    from sparring_domain.wording import counted

    made = init_from(source, folder, agent=agent)
    click.echo(f"Wrote {made.path}, with {counted(made.case_count, 'case')} from {made.source}.")
    if made.notes:
        click.echo("\n".join(["Left out, or different here:", *(f"  - {it}" for it in made.notes)]))
    if made.unchecked:
        click.echo(f"{counted(len(made.unchecked), 'case')} cannot pass until you replace each todo check.")
    click.echo(f"Next: sparring run {shlex.quote(str(made.path))}")
