"""The keys that a home generates for itself, which cannot be rebuilt."""

import re
from collections.abc import Mapping
from pathlib import Path

from sparring_ops.backup.manifest import KEY_FILES
from sparring_runtime.files import read_if_present, sync, write_private

MASTER_KEYS, OWNER_KEY = KEY_FILES
_MASTER_KEY = re.compile(r"[\w+/-]{43}=", re.ASCII)


def read_keys(home: Path) -> dict[str, str]:
    return {name: text for name in KEY_FILES if (text := read_if_present(home / name))}


def add_keys(home: Path, keys: Mapping[str, str]) -> None:
    """Takes none away, so the home's own data still opens if the restore goes no further."""
    own = read_keys(home)
    if MASTER_KEYS in keys:
        # The home's own come first, and so go on encrypting: the backup's may have been retired for a reason.
        merged = dict.fromkeys(_MASTER_KEY.findall(f"{own.get(MASTER_KEYS, '')}\n{keys[MASTER_KEYS]}"))
        _write(home / MASTER_KEYS, "".join(f"{key}\n" for key in merged))
    if OWNER_KEY not in own:
        replace_owner_key(home, keys)


def replace_owner_key(home: Path, keys: Mapping[str, str]) -> None:
    if OWNER_KEY in keys:
        _write(home / OWNER_KEY, keys[OWNER_KEY])


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(mode=0o700, exist_ok=True)
    write_private(path, text, durable=True)
    sync(path.parent.parent)
