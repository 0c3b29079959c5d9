"""Where the command's own process spends its CPU in the `throughput` work."""

import json
import sys
from collections import Counter
from pathlib import Path

from benchmarks import sampled
from benchmarks.contenders.sparring import Sparring
from benchmarks.meter import Command
from benchmarks.mock import Mock
from benchmarks.races.throughput import CONCURRENCY, CONVERSATIONS
from benchmarks.report import Report
from benchmarks.trial import run_in, used_folder
from benchmarks.work import Work, scaled


class SampledSparring(Sparring):
    def command(self, folder: Path, mock: Mock, *arguments: str) -> Command:
        plain = super().command(folder, mock, *arguments)
        return Command([sys.executable, "-P", sampled.__file__, *plain.arguments[1:]], plain.environment)


def race(scale: float) -> Report:
    tool, work = SampledSparring(), Work(scaled(CONVERSATIONS, scale), CONCURRENCY)
    with used_folder(tool) as folder:
        run_in(folder, tool, work)
        samples = Counter[str](json.loads((folder / sampled.SAMPLES_FILE).read_text()))
    del samples[sampled.IMPORTS]
    return Report(
        f"{samples.total():,} samples of CPU time in {work.conversations:,} conversations, without imports.",
        [
            {"Part": part, "Share (%)": round(100 * it / samples.total())}
            for part, it in samples.most_common()
        ],
        [],
    )
