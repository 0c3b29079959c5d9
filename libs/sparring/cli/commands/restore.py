from pathlib import Path

import click

from sparring.cli.commands.backup import postgres_option


@click.command()
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@postgres_option
@click.option("--replace", is_flag=True, help="Lose what is there now. Otherwise the target must be empty.")
@click.option(
    "--check", is_flag=True, help="Only check that FILE is whole, and that this release can read it."
)
def restore(file: Path, postgres_url: str | None, replace: bool, check: bool) -> None:
    """Bring back what `sparring backup` saved. Stop whatever uses the target first."""
    from sparring.cli.backups.place import counted, opened, refusing
    from sparring.cli.backups.restoring import restore_into
    from sparring.cli.loop import run_async
    from sparring.cli.service_migrations import migrations_of
    from sparring_ops.backup.loading import check_known
    from sparring_ops.backup.reading import Backup, open_backup
    from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS

    migrations = {service: migrations_of(service) for service in SERVICES_WITH_LOGS}

    async def load(backup: Backup) -> str:
        async with opened(postgres_url, alone=True) as place:
            await restore_into(place, backup, migrations, replace=replace)
        return str(place)

    with refusing(), open_backup(file) as backup:
        check_known(backup, migrations)
        backup.verify()
        manifest = backup.manifest
        held = (
            f"{counted(manifest.event_count, 'event')} and {counted(len(manifest.reports), 'archived file')},"
            f" as of {manifest.created_at:%Y-%m-%d %H:%M:%S %Z}"
        )
        click.echo(
            f"{file} is whole: {held}." if check else f"Restored {held}, to {run_async(load(backup))}."
        )
