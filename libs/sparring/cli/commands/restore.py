from pathlib import Path

import click

from sparring.cli.commands.backup import backup_errors, contents, postgres_option
from sparring.cli.exits import say
from sparring.cli.loop import run_async
from sparring_ops.backup.loading import check_known
from sparring_ops.backup.reading import Backup, open_backup
from sparring_ops.backup.restoring import restore_into
from sparring_ops.backup.target import open_target
from sparring_ops.migrations import migrations_of
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS


@click.command()
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@postgres_option
@click.option("--replace", is_flag=True, help="Lose what is there now. Otherwise the target must be empty.")
@click.option(
    "--check", is_flag=True, help="Only check that FILE is whole, and that this release can read it."
)
def restore(file: Path, postgres_url: str | None, replace: bool, check: bool) -> None:
    """Bring back what `sparring backup` saved. Stop whatever uses the target first."""
    migrations = {service: migrations_of(service) for service in SERVICES_WITH_LOGS}

    async def load(backup: Backup) -> str:
        with open_target(postgres_url, say, alone=True) as target:
            await restore_into(target, backup, migrations, replace=replace)
        return str(target)

    with backup_errors(), open_backup(file) as backup:
        check_known(backup, migrations)
        backup.verify()
        manifest = backup.manifest
        held = f"{contents(manifest)}, as of {manifest.created_at:%Y-%m-%d %H:%M:%S %Z}"
        click.echo(
            f"{file} is whole: {held}." if check else f"Restored {held}, to {run_async(load(backup))}."
        )
