"""The state file with the servers' pids and addresses, shared by the commands that use a home."""

import json
from pathlib import Path

from sparring_runtime.files import read_if_present, write_private


class ServerState:
    """Only a hint: a pid in it is checked before use, and a damaged record reads as an unclean stop."""

    def __init__(self, path: Path, mark: str) -> None:
        self._path = path
        self._mark = mark
        self._text = read_if_present(path)
        try:
            saved = json.loads(self._text)
        except ValueError:
            saved = {}
        if not isinstance(saved, dict) or saved.get("mark") != mark:
            saved = {}
        self.pids: dict[str, int] = saved.get("pids", {})
        self.nats_port: int = saved.get("nats_port", 0)
        self.socket_dir: str = saved.get("socket_dir", "")
        self.stopped_cleanly: bool = saved.get("stopped_cleanly", False)

    def save(self) -> None:
        fields = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        text = json.dumps({"mark": self._mark, **fields})
        if text != self._text:
            write_private(self._path, text)
            self._text = text
