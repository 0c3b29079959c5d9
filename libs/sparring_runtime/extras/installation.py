"""How this copy of Sparring was installed, and so how to add to it.

Sparring is not on PyPI, where its name finds nothing or a stranger's package. No command here looks there.
"""

import json
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit


@dataclass(frozen=True)
class Installation:
    # The words before what is to be installed.
    installer: Sequence[str]
    # The installer's record of the source, direct_url.json. Empty when it kept none.
    origin: dict[str, Any]
    # The Requires-Dist lines.
    requirements: Sequence[str]

    @classmethod
    def current(cls) -> "Installation":
        # uv makes environments without pip.
        installer = (
            [sys.executable, "-m", "pip", "install"]
            if find_spec("pip")
            else ["uv", "pip", "install", "--python", sys.executable]
        )
        try:
            found = metadata.distribution("sparring")
        except metadata.PackageNotFoundError:
            return cls(installer, {}, ())
        return cls(installer, json.loads(found.read_text("direct_url.json") or "{}"), found.requires or ())

    def command(self, extra: str) -> str:
        wanted = self._from_origin(extra) or self._libraries(extra) or [f".[{extra}]"]
        return shlex.join([*self.installer, *wanted])

    def _from_origin(self, extra: str) -> list[str]:
        """Nothing when the source is unknown, or was a file or folder that has gone."""
        if not (url := self.origin.get("url")):
            return []
        parts = urlsplit(url)
        path = Path(unquote(parts.path))
        if parts.scheme == "file" and not path.exists():
            return []
        if parts.scheme in ("http", "https"):
            url = parts._replace(netloc=parts.netloc.rpartition("@")[2], query="").geturl()
        folder = self.origin.get("subdirectory", "")
        if vcs := self.origin.get("vcs_info"):
            # The commit and not its branch, so that adding an extra is no upgrade.
            url = f"{vcs['vcs']}+{url}@{vcs['commit_id']}"
        elif parts.scheme == "file":
            editable = ["-e"] if self.origin.get("dir_info", {}).get("editable") else []
            return [*editable, f"{path / folder}[{extra}]"]
        return [f"sparring[{extra}] @ {url}" + (f"#subdirectory={folder}" if folder else "")]

    def _libraries(self, extra: str) -> list[str]:
        lines = (line.replace('"', "'").partition(";") for line in self.requirements)
        return [library.strip() for library, _, marker in lines if f"extra == '{extra}'" in marker]
