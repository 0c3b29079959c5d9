"""Makes a backup."""

import io
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import BinaryIO

from sparring_ops.backup.connecting import connected
from sparring_ops.backup.home_keys import read_keys
from sparring_ops.backup.manifest import FORMAT, BackupError, Manifest, Member, is_report_name
from sparring_ops.backup.snapshot import begin_snapshot, copy_out
from sparring_ops.backup.target import Target
from sparring_ops.backup.writing import BackupWriter
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS


async def save(target: Target, out: BinaryIO, *, with_keys: bool) -> Manifest:
    def current_keys() -> dict[str, str]:
        return read_keys(target.home) if target.home and with_keys else {}

    async with connected(target.postgres_url) as connection:
        # Keys that are the same before and after the snapshot's instant are the ones that open its secrets.
        while True:
            keys = current_keys()
            tables = await begin_snapshot(connection, SERVICES_WITH_LOGS)
            if keys == current_keys():
                break
        if not tables:
            raise BackupError(
                f"there is nothing to back up in {target}: no service has made its tables there"
            )
        created_at = datetime.now(UTC)
        postgres = str(connection.get_server_version().major)
        with BackupWriter(out) as writer:
            schemas = await copy_out(connection, tables, writer)
            await connection.execute("COMMIT")
            manifest = Manifest(
                format=FORMAT,
                sparring=version("sparring"),
                postgres=postgres,
                created_at=created_at,
                schemas=schemas,
                # After the snapshot: a report is stored before its run's erasure is recorded.
                reports=dict(_add_reports(target, writer)),
                keys={name: writer.add(f"keys/{name}", io.BytesIO(it.encode())) for name, it in keys.items()},
            )
            writer.finish(manifest)
    return manifest


def _add_reports(target: Target, writer: BackupWriter) -> Iterator[tuple[str, Member]]:
    archive = target.archive
    if not archive.startswith("/"):
        cause = "are on S3" if archive else "need SPARRING_ARCHIVE to name their folder"
        target.say(f"note: archived reports {cause}, and are not in this backup")
        return
    # Not `glob`, which passes over a folder that it may not read.
    for workspace in _listed(Path(archive)):
        for path in _listed(workspace) if is_report_name(f"{workspace.name}/any") else ():
            if is_report_name(name := f"{workspace.name}/{path.name}") and path.is_file():
                # Its workspace may be being erased.
                with suppress(FileNotFoundError), path.open("rb") as source:
                    yield name, writer.add(f"archive/{name}", source)


def _listed(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except (FileNotFoundError, NotADirectoryError):
        return []
