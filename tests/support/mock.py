"""Runs the mock model as a child process."""

import json
import subprocess
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.support.forked import Forked


@dataclass(frozen=True)
class Mock:
    url: str

    @property
    def base_url(self):
        return f"{self.url}/v1"

    @property
    def endpoint(self):
        return f"{self.url}/agent/respond"

    @property
    def environment(self):
        return {"OPENAI_BASE_URL": self.base_url, "OPENAI_API_KEY": "test-key"}

    def stats(self):
        with urllib.request.urlopen(f"{self.url}/stats") as reply:
            return json.load(reply)


@contextmanager
def running_mock(*flags):
    script = Path(__file__).with_name("mock_model.py")
    with Forked(script, flags, stdout=subprocess.PIPE) as process:
        try:
            yield Mock(process.stdout.readline().decode().strip())
        finally:
            process.kill()
