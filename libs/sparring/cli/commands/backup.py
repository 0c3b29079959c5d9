import os
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import click

from sparring.cli.exits import Refused, Unfinished, say
from sparring.cli.loop import blocking
from sparring_domain.wording import counted
from sparring_ops.backup.manifest import BackupError, Manifest, StoreFailed
from sparring_ops.backup.saving import save
from sparring_ops.backup.target import open_target
from sparring_runtime.whole_file import whole_file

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
@blocking
async def backup(file: Path | None, postgres_url: str | None, without_keys: bool) -> None:
    """Save all that cannot be rebuilt to FILE, while work goes on.

    With "-" for FILE, the backup goes to standard output.
    """
    file = None if file == Path("-") else file
    _check_destination(file)
    with backup_errors(), open_target(postgres_url, say, alone=False) as target:
        try:
            with whole_file(file, is_precious=True) if file else nullcontext(sys.stdout.buffer) as out:
                manifest = await save(target, out, with_keys=not without_keys)
        except OSError as error:
            raise Unfinished(f"no backup was made: {error}") from None
    click.echo(f"Backed up {contents(manifest)} from {target} to {file or 'standard output'}.", err=not file)
    if manifest.keys:
        say("note: it holds the home's keys, so whoever can read it can read your secrets")


def contents(manifest: Manifest) -> str:
    return f"{counted(manifest.event_count, 'event')} and {counted(len(manifest.reports), 'archived file')}"


@contextmanager
def backup_errors() -> Iterator[None]:
    try:
        yield
    except BackupError as error:
        raise Refused(str(error)) from None
    except StoreFailed as error:
        raise Unfinished(str(error)) from None


def _check_destination(file: Path | None) -> None:
    if file is None:
        if sys.stdout.isatty():
            raise Refused("a backup is not text; name a file, or redirect the output")
    elif file.is_file() and file.stat().st_size and not zipfile.is_zipfile(file):
        raise Refused(f"{file} exists and is not a backup; choose another name")
    elif not (file.exists() and not file.is_file()) and not os.access(file.resolve().parent, os.W_OK):
        raise Refused(f"cannot write {file}: its folder is missing, or is not yours to write in")
