"""The owner who needs no identity provider: on a laptop, or to set up a new server."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path

from sparring.v1.access_events_pb2 import PersonIdentified
from sparring_gateway.access.directory import Directory
from sparring_gateway.access.rules import keys, membership
from sparring_gateway.access.rules.state import BUILT_IN_OWNER, OPERATOR, Change, State
from sparring_gateway.access.sessions import NO_WORKSPACE
from sparring_gateway.access.tokens import KEY_PREFIX, digest, new_id, new_secret
from sparring_runtime.events.event import DEFAULT_WORKSPACE
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import CannotStart

AS_OPERATOR = Caller(DEFAULT_WORKSPACE, OPERATOR)


async def install_key(directory: Directory, source: str, key: str | None) -> bool:
    """Makes `key` the source's only one. False if an owner has revoked it, and so it stays revoked."""
    secret_digest, key_id = digest(key) if key else None, new_id()
    state = await directory.change(
        AS_OPERATOR, lambda state, _: keys.install(state, source, secret_digest, key_id)
    )
    if secret_digest is None or state.keys_by_digest[secret_digest].was_revoked_by_an_owner:
        return False
    await directory.change(Caller(NO_WORKSPACE, OPERATOR), lambda state, _: _introduce(state))
    await directory.change(AS_OPERATOR, lambda state, _: membership.make_owner(state, BUILT_IN_OWNER))
    return True


async def install_home_key(directory: Directory, home: Path) -> str:
    """The key in the home's file, which is replaced once it has been revoked."""
    path = home / "gateway" / "owner.key"
    while True:
        try:
            key = _read_or_make(path)
            if await install_key(directory, "home", key):
                return key
            path.unlink(missing_ok=True)
        except (OSError, UnicodeError) as error:
            raise CannotStart(f"cannot keep the owner's key in {path}: {error}") from None


def _introduce(state: State) -> list[Change]:
    return [] if BUILT_IN_OWNER in state.people else [PersonIdentified(user_id=BUILT_IN_OWNER, name="Owner")]


def _read_or_make(path: Path) -> str:
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Linking puts it there whole and private, and loses to a process that came first.
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
            print(new_secret(KEY_PREFIX), file=draft, flush=True)
            os.link(draft.name, path)
    return path.read_text().strip()
