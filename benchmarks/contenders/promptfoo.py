"""promptfoo, through its command line, saving results in its own database."""

import json
from pathlib import Path

from benchmarks.contenders.contender import peer_environment
from benchmarks.meter import Command
from benchmarks.mock import Mock
from benchmarks.paths import BENCH, PEER_SCRIPTS
from benchmarks.work import AGENT_PROMPT, CRITERION, Work

SETTINGS = {
    "PROMPTFOO_DISABLE_TELEMETRY": "1",
    "PROMPTFOO_DISABLE_UPDATE": "1",
    "PROMPTFOO_DISABLE_SHARING": "1",
    "PROMPTFOO_DISABLE_REMOTE_GENERATION": "1",
    # Not the results log. It slows the run, and a long one crashes promptfoo as it exits.
    "PROMPTFOO_DISABLE_DEBUG_LOG": "1",
}
FLAGS = ["--no-cache", "--no-share", "--no-table", "--no-progress-bar"]


class Promptfoo:
    name = "promptfoo"
    version = "0.121.20"  # 0.122 needs Node.js 22.
    location = BENCH / "promptfoo"

    def install_steps(self) -> list[list[str]]:
        options = ["--no-audit", "--no-fund", "--ignore-scripts", "--save-exact"]
        return [["npm", "install", "--prefix", str(self.location), *options, f"promptfoo@{self.version}"]]

    def prepare(self, work: Work, folder: Path, mock: Mock) -> Command:
        script = PEER_SCRIPTS / "promptfoo_provider.mjs"
        provider = {"id": f"file://{script}", "config": {"turns": work.turns}}
        config = {
            "prompts": [AGENT_PROMPT],
            "providers": [provider],
            "defaultTest": {
                "assert": [{"type": "llm-rubric", "value": CRITERION}],
                "options": {"provider": "openai:chat:judge"},
            },
            "tests": [{"vars": case} for case in work.cases()],
        }
        (folder / "promptfooconfig.json").write_text(json.dumps(config))
        program = self.location / "node_modules" / ".bin" / "promptfoo"
        # With telemetry off it still reports that fact to its makers. The mock, as proxy, refuses the call.
        proxy = {"HTTPS_PROXY": mock.url}
        return Command(
            [program, "eval", "-c", "promptfooconfig.json", "-j", str(work.concurrency), *FLAGS],
            peer_environment(folder, mock) | SETTINGS | proxy,
        )
