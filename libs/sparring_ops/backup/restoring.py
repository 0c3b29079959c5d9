"""Restores a backup. One commit decides it: each step before only adds, or drops what is derived."""

import io
from tempfile import TemporaryFile
from urllib.parse import unquote

from sparring_analytics.retention.archives import ArchiveFailed, open_archive
from sparring_domain.wording import counted
from sparring_ops.backup.connecting import connected, quoted
from sparring_ops.backup.derived_stores import empty_derived_stores
from sparring_ops.backup.erasures import Erasures
from sparring_ops.backup.home_keys import MASTER_KEYS, add_keys, replace_owner_key
from sparring_ops.backup.loading import Migrations, connected_roles, load, lock_schemas
from sparring_ops.backup.manifest import BackupError, StoreFailed
from sparring_ops.backup.reading import Backup
from sparring_ops.backup.target import Target
from sparring_runtime.events.database import Connection


async def restore_into(target: Target, backup: Backup, migrations: Migrations, *, replace: bool) -> None:
    manifest = backup.manifest
    keys = {name: b"".join(backup.pieces(it)).decode(errors="replace") for name, it in manifest.keys.items()}
    if manifest.reports and not target.archive:
        raise BackupError(f"{backup.path} holds archived reports; set SPARRING_ARCHIVE to where they belong")
    async with connected(target.postgres_url) as connection:
        # Not asyncpg's block, whose rollback would wait behind a COPY that was cancelled.
        await connection.execute("BEGIN")
        await _lock_empty_schemas(connection, target, list(migrations), replace=replace)
        erasures = await load(connection, backup, migrations)
        _add_reports(backup, target)
        if target.home:
            add_keys(target.home, keys)
        await empty_derived_stores(target)
        await connection.execute("COMMIT")
        if target.home:
            replace_owner_key(target.home, keys)
        if erasures.event_count:
            for service in (name for name, it in manifest.schemas.items() if "events" in it.tables):
                await connection.execute(f"VACUUM {quoted(service, 'events')}")
    _note_erasures(erasures, target)
    _note_keys(backup, target)


async def _lock_empty_schemas(
    connection: Connection, target: Target, services: list[str], *, replace: bool
) -> None:
    if not target.home and (roles := await connected_roles(connection, services)):
        raise BackupError(f"stop the services first; Postgres has sessions of {', '.join(roles)}")
    if (count := await lock_schemas(connection, services)) and not replace:
        raise BackupError(
            f"{target} is not empty: it holds {counted(count, 'event')}. Restore somewhere else, or give"
            " --replace to lose them"
        )


def _add_reports(backup: Backup, target: Target) -> None:
    archive = open_archive(target.archive)
    try:
        for path, member in backup.manifest.reports.items():
            folder_name, name = path.split("/")
            workspace = "" if folder_name == "%" else unquote(folder_name)
            if not archive.get(workspace, name, io.BytesIO()):
                with TemporaryFile(dir=target.home) as report:
                    report.writelines(backup.pieces(member))
                    report.seek(0)
                    archive.put(workspace, name, report)
    except ArchiveFailed as error:
        raise StoreFailed(f"nothing was restored: {error}") from None


def _note_erasures(erasures: Erasures, target: Target) -> None:
    if erasures.run_ids:
        runs = counted(len(erasures.run_ids), "run")
        target.say(f"note: what was said in {runs} was erased after the backup, and stays erased")
    for workspace in erasures.workspaces:
        target.say(f'note: the workspace "{workspace}" was erased after the backup, and stays erased')


def _note_keys(backup: Backup, target: Target) -> None:
    resource = backup.manifest.schemas.get("resource")
    values = resource.tables.get("secret_values") if resource else None
    if not (values and values.rows):
        return
    if not (member := backup.manifest.keys.get(MASTER_KEYS)):
        target.say(
            "note: the backup has no master keys. Its secrets need the old ones in SPARRING_SECRET_KEYS"
        )
    elif not target.home:
        target.say(
            f"note: its secrets need the master keys in SPARRING_SECRET_KEYS: unzip -p FILE {member.path}"
        )
