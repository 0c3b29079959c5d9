import sys
from contextlib import nullcontext
from pathlib import Path

import click

from sparring.cli.exits import Refused, Unfinished, say

postgres_option = click.option(
    "--postgres-url",
    envvar="SPARRING_POSTGRES_URL",
    show_envvar=True,
    metavar="URL",
    help="A deployment's Postgres, as its administrator. By default the local home's.",
)


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, readable=False, allow_dash=True, path_type=Path))
@postgres_option
@click.option("--without-keys", is_flag=True, help="Leave out the home's master keys and its owner's key.")
def backup(file: Path, postgres_url: str | None, without_keys: bool) -> None:
    """Save all that cannot be rebuilt to FILE, while work goes on.

    With "-" for FILE, the backup goes to standard output.
    """
    from sparring.cli.loop import run_async

    run_async(_backup(None if file == Path("-") else file, postgres_url, with_keys=not without_keys))


async def _backup(file: Path | None, postgres_url: str | None, *, with_keys: bool) -> None:
    from sparring.cli.backups.place import counted, opened, refusing
    from sparring.cli.backups.saving import save
    from sparring.whole_file import whole_file

    _check_destination(file)
    with refusing():
        async with opened(postgres_url, alone=False) as place:
            try:
                with whole_file(file, is_precious=True) if file else nullcontext(sys.stdout.buffer) as out:
                    manifest = await save(place, out, with_keys=with_keys)
            except OSError as error:
                raise Unfinished(f"no backup was made: {error}") from None
    held = f"{counted(manifest.event_count, 'event')} and {counted(len(manifest.reports), 'archived file')}"
    click.echo(f"Backed up {held} from {place} to {file or 'standard output'}.", err=not file)
    if manifest.keys:
        say("note: it holds the home's keys, so whoever can read it can read your secrets")


def _check_destination(file: Path | None) -> None:
    import os
    import zipfile

    if file is None:
        if sys.stdout.isatty():
            raise Refused("a backup is not text; name a file, or redirect the output")
    elif file.is_file() and file.stat().st_size and not zipfile.is_zipfile(file):
        raise Refused(f"{file} exists and is not a backup; choose another name")
    elif not (file.exists() and not file.is_file()) and not os.access(file.resolve().parent, os.W_OK):
        raise Refused(f"cannot write {file}: its folder is missing, or is not yours to write in")
