"""Finds a service's Postgres migrations without starting it."""

from importlib.util import find_spec
from pathlib import Path

from sparring_runtime.events.migrate import LOG_MIGRATIONS, owner_of


def migrations_of(service: str) -> dict[str, Path]:
    """By the names that a schema knows them by, in the order in which they are applied."""
    spec = find_spec(f"sparring_{service}")
    assert spec and spec.origin
    package = Path(spec.origin).parent
    folders = (LOG_MIGRATIONS, *sorted(package.rglob("migrations"), key=lambda it: (len(it.parts), it)))
    return {
        f"{owner_of(folder)}/{path.stem}": path for folder in folders for path in sorted(folder.glob("*.sql"))
    }
