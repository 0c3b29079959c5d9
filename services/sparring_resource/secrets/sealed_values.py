"""The table of encrypted values."""

import os
from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path
from typing import TypeVar

from sparring_resource.secrets.keyring import Binding, Keyring
from sparring_resource.secrets.settings import MasterKeys
from sparring_runtime.events.database import Connection, Database
from sparring_runtime.events.migrate import migrate

T = TypeVar("T")
_MIGRATIONS = Path(__file__).with_name("migrations")
_LOCK = "SELECT pg_advisory_xact_lock(2, 'secret_values'::regclass::oid::int)"
_INSERT = """
INSERT INTO secret_values (id, version, key_id, sealed, workspace, name, hosts)
VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING
"""
_SELECT = "SELECT id, key_id, sealed, workspace, name, hosts FROM secret_values WHERE"
_UPDATE = "UPDATE secret_values SET key_id = $2, sealed = $3 WHERE id = $1"
# No secret can have this name.
_SEALING_KEY = "sealing key"


class SealedValues:
    def __init__(self, database: Database, keys: MasterKeys) -> None:
        self._database = database
        self.keys = keys
        self._has_table = False

    async def add(self, binding: Binding, version: int, value: str) -> str:
        """Gives the new row's id."""
        value_id = os.urandom(16).hex()
        await self._locked(lambda connection: self._insert(connection, value_id, version, value, binding))
        return value_id

    async def read(self, binding: Binding, value_id: str) -> str | None:
        """None when the row is gone, or no key opens it."""

        async def select(connection: Connection) -> str | None:
            row = await connection.fetchrow(f"{_SELECT} id = $1", value_id)
            return self.keys.read().open(row["key_id"], row["sealed"], binding) if row else None

        return await self._locked(select)

    async def read_many(self, value_ids: Sequence[str]) -> dict[str, str]:
        """By name, those that a master key opens."""
        if not (value_ids and self.keys.exist):
            return {}
        rows = await self._locked(lambda connection: self._opened(connection, "id = ANY($1)", value_ids))
        return {binding.name: value for _, binding, value in rows if value}

    async def sealing_key(self, workspace: str) -> bytes:
        """The workspace's key for masked text, made if there is none that opens. Empty with no master key."""

        async def find_or_make(connection: Connection) -> bytes:
            where = "workspace = $1 AND name = $2 ORDER BY version"
            rows = await self._opened(connection, where, workspace, _SEALING_KEY)
            if not (key := next((value for _, _, value in rows if value), None)):
                key, binding = os.urandom(32).hex(), Binding(workspace, _SEALING_KEY, [])
                await self._insert(connection, os.urandom(16).hex(), len(rows), key, binding)
            return bytes.fromhex(key)

        return await self._locked(find_or_make) if self.keys.exist else b""

    async def remove_replaced(self, workspace: str, name: str, version: int, kept_id: str) -> None:
        """Also removes what a crash or a lost race left behind."""
        query = "DELETE FROM secret_values WHERE workspace = $1 AND name = $2 AND version <= $3 AND id <> $4"
        await self._locked(lambda connection: connection.execute(query, workspace, name, version, kept_id))

    async def reencrypt(self, workspace: str | None) -> tuple[int, int]:
        """How many values were moved to the current key, and how many cannot be. None is every workspace."""

        async def move(connection: Connection) -> tuple[int, int]:
            keyring, where = self.keys.read(), "key_id <> $1 AND ($2::text IS NULL OR workspace = $2)"
            rows = await self._opened(connection, where, keyring.current_id, workspace)
            moved = [(id_, keyring.current_id, keyring.seal(value, to)) for id_, to, value in rows if value]
            await connection.executemany(_UPDATE, moved)
            return len(moved), len(rows) - len(moved)

        return await self._locked(move)

    async def rotate(self) -> tuple[int, int]:
        """Re-encrypts everything. A generated key is replaced, and forgotten once no value needs it."""
        if not self.keys.file:
            return await self.reencrypt(None)

        async def add_key(_: Connection) -> None:
            self.keys.write(Keyring.generate(self.keys.read()))

        async def forget_unused_keys(connection: Connection) -> None:
            used = await connection.fetch("SELECT DISTINCT key_id FROM secret_values")
            self.keys.write(self.keys.read().keeping([row[0] for row in used]))

        await self._locked(add_key)
        counts = await self.reencrypt(None)
        await self._locked(forget_unused_keys)
        return counts

    async def _insert(self, connection: Connection, id_: str, version: int, value: str, to: Binding) -> None:
        keyring = self.keys.read()
        await connection.execute(_INSERT, id_, version, keyring.current_id, keyring.seal(value, to), *to)

    async def _opened(
        self, connection: Connection, where: str, *arguments: object
    ) -> list[tuple[str, Binding, str | None]]:
        """Each row's id, what it is bound to, and its value if a key opens it."""
        keyring, opened = self.keys.read(), []
        for value_id, key_id, sealed, *bound_to in await connection.fetch(f"{_SELECT} {where}", *arguments):
            binding = Binding(*bound_to)
            opened.append((value_id, binding, keyring.open(key_id, sealed, binding)))
        return opened

    async def _locked(self, work: Callable[[Connection], Awaitable[T]]) -> T:
        """One at a time across processes, so that nobody uses a key while it is being retired."""
        if not self._has_table:
            # On first use, since most commands never touch a secret.
            await migrate(self._database, [_MIGRATIONS])
            self._has_table = True

        async def with_lock(connection: Connection) -> T:
            async with connection.transaction():
                await connection.execute(_LOCK)
                return await work(connection)

        return await self._database.run(with_lock)
