"""The options of `sparring run` that are for a benchmark."""

from pathlib import Path

import click

from sparring.cli.options import judge_model_option, option_group

benchmark_options = option_group(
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


def inputs_at(path: Path) -> list[Path]:
    """The files that no report may overwrite."""
    from sparring_domain.kind_folders import find_folder

    folder = find_folder(str(path))
    return [path, *map(Path, folder.files() if folder else ())]
