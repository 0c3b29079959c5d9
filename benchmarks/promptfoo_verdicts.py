"""Runs promptfoo configurations in promptfoo and, converted, in Sparring, and counts the verdicts that agree.

python -m benchmarks.promptfoo_verdicts [CONFIG...]

Both call the mock model. With no CONFIG it takes the one in tests/converters/promptfoo, and rewrites
promptfoo's verdicts beside it, which the tests hold Sparring to.
"""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import sparring
from benchmarks.contenders import PROMPTFOO, SPARRING, installed_peers
from benchmarks.contenders.contender import peer_environment
from benchmarks.contenders.promptfoo import FLAGS, SETTINGS
from benchmarks.meter import Command
from benchmarks.mock import Mock, running_mock
from benchmarks.paths import ROOT
from benchmarks.trial import scratch_folder

OWN = ROOT / "tests" / "converters" / "promptfoo" / "promptfooconfig.yaml"
# For each provider, and within it each prompt: a letter for each test, in order. Pass, Fail or Error.
Verdicts = list[str]


def run(command: Command, folder: Path) -> Any:
    # Both exit with a code of their own when a test fails.
    done = subprocess.run(command.arguments, env=command.environment, cwd=folder, capture_output=True)
    if not (folder / "out.json").exists():
        sys.exit((done.stdout + done.stderr).decode(errors="replace"))
    return json.loads((folder / "out.json").read_text())


def in_promptfoo(config: Path, mock: Mock) -> Verdicts:
    program = PROMPTFOO.location / "node_modules" / ".bin" / "promptfoo"
    with scratch_folder() as folder:
        # The mock, as proxy, refuses any call to promptfoo's makers.
        environment = peer_environment(folder, mock) | SETTINGS | {"HTTPS_PROXY": mock.url}
        written = run(Command([program, "eval", "-c", config, "-o", "out.json", *FLAGS], environment), folder)
    columns: dict[int, str] = defaultdict(str)
    for it in sorted(written["results"]["results"], key=lambda it: (it["promptIdx"], it["testIdx"])):
        columns[it["promptIdx"]] += "PFE"[it["failureReason"]]
    return list(columns.values())


def in_sparring(config: Path, mock: Mock) -> Verdicts:
    with scratch_folder() as folder:
        sparring.init_from(config, folder)
        written = run(SPARRING.command(folder, mock, "suite.yaml"), folder)
    cells = written.get("runs", [written])
    return ["".join(it["status"][0].upper() for it in cell["results"]) for cell in cells]


def main(configs: list[Path]) -> int:
    if notes := installed_peers([PROMPTFOO])[1]:
        sys.exit(notes[0])
    differs = False
    with running_mock(0) as mock:
        for config in configs or [OWN]:
            theirs, ours = in_promptfoo(config.resolve(), mock), in_sparring(config, mock)
            if not configs:
                OWN.with_name("verdicts.txt").write_text("".join(f"{it}\n" for it in theirs))
            every = "".join(theirs)
            same = sum(a == b for a, b in zip(every, "".join(ours), strict=False))
            counts = f"{every.count('P')} pass, {every.count('F')} fail, {every.count('E')} are errors"
            print(f"{config}: {same} of {len(every)} verdicts agree; in promptfoo {counts}")
            if theirs != ours:
                differs = True
                print(f"  promptfoo {' '.join(theirs)}\n  Sparring  {' '.join(ours)}")
    return int(differs)


if __name__ == "__main__":
    sys.exit(main(list(map(Path, sys.argv[1:]))))
