"""Where the master keys come from: the operator's setting, or a generated file in an embedded home."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from sparring_resource.secrets.keyring import Keyring
from sparring_runtime.files import write_private
from sparring_runtime.hosting.host import CannotStart
from sparring_runtime.hosting.refusals import not_now
from sparring_runtime.hosting.settings import Settings

KEYS_SETTING = "SPARRING_SECRET_KEYS"


@dataclass(frozen=True)
class MasterKeys:
    """Several processes may share the file, so it is read at each use, under the table's lock."""

    given: Keyring | None
    file: Path | None

    @property
    def exist(self) -> bool:
        return bool(self.given or self.file)

    def read(self) -> Keyring:
        if self.given:
            return self.given
        if not self.file:
            raise not_now(f"this server cannot keep secrets until its operator sets {KEYS_SETTING}")
        if not self.file.exists():
            self.write(Keyring.generate())
        try:
            return Keyring.parse(self.file.read_text(errors="replace"))
        except ValueError:
            raise not_now(f"the server's {self.file.name} file is damaged; restore it") from None

    def write(self, keyring: Keyring) -> None:
        """Durably, since values are about to depend on it."""
        assert self.file
        self.file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_private(self.file, keyring.as_text(), durable=True)


def master_keys(environment: Mapping[str, str], settings: Settings) -> MasterKeys:
    if not (text := environment.get(KEYS_SETTING, "").strip()):
        return MasterKeys(None, settings.home / "secrets" / "master-keys" if settings.is_embedded else None)
    try:
        return MasterKeys(Keyring.parse(text), None)
    except ValueError as error:
        raise CannotStart(f"{KEYS_SETTING}: {error}") from None
