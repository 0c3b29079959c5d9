"""The options of `sparring run` that are for a benchmark."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sparring.cli.exits import Refused
from sparring.cli.options import judge_model_option

if TYPE_CHECKING:
    from sparring_domain.suite import Models

_OPTIONS = (
    click.option(
        "--model",
        "models",
        multiple=True,
        metavar="MODEL[@URL]",
        help="The model to give a benchmark to. Several give a side-by-side table.",
    ),
    judge_model_option,
    click.option("--domain", "domains", multiple=True, help="Only a benchmark's tests of this domain."),
    click.option(
        "--level", "levels", multiple=True, type=click.IntRange(1, 5), help="Only those of this level."
    ),
    click.option("--temperature", type=click.FloatRange(0, 2), help="Of a benchmark's model."),
    click.option("--max-tokens", type=click.IntRange(1, 100_000_000), help="Of a benchmark's model."),
    click.option(
        "--min-score",
        type=click.FloatRange(0, 1),
        help="The overall score that a benchmark's gate needs.  [default: 0.7]",
    ),
)


@dataclass(frozen=True)
class BenchmarkOptions:
    models: tuple[str, ...]
    judge_model: str | None
    domains: tuple[str, ...]
    levels: tuple[int, ...]
    temperature: float | None
    max_tokens: int | None
    min_score: float | None

    def for_each_run(self, path: Path) -> list["Models"]:
        """At least one. All have the same judge, or their scores could not be compared."""
        from sparring_domain.suite import Models
        from sparring_kinds.benchmark.spec.layout import find_layout

        if self.models and path.is_dir() and not find_layout(str(path)):
            raise Refused(f"{path}: this is no benchmark, which has test_definitions/DOMAIN/domain.json")
        if len(set(self.models)) < len(self.models):
            raise Refused("--model names one model twice; to run it twice, give --repetitions 2")
        judge = next(iter(self.models), None) if self.judge_model is None else self.judge_model
        return [
            Models(model, judge, self.temperature, self.max_tokens, self.min_score)
            for model in self.models or (None,)
        ]


def benchmark_options(command: Callable[..., int]) -> Callable[..., int]:
    """Adds the options. The command gets them as `benchmark`."""

    @wraps(command)
    def gathering(**arguments: Any) -> int:
        given = {it.name: arguments.pop(it.name) for it in fields(BenchmarkOptions)}
        return command(**arguments, benchmark=BenchmarkOptions(**given))

    decorated: Callable[..., int] = gathering
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def inputs_at(path: Path) -> list[Path]:
    """The files that no report may overwrite."""
    from sparring_kinds.benchmark.spec.layout import find_layout

    layout = find_layout(str(path))
    return [path, *map(Path, layout.files() if layout else ())]
