from itertools import combinations
from pathlib import Path
from typing import Any

import click

from sparring.cli.output import Output, json_output
from sparring.cli.terminal import Terminal
from sparring_domain.stats import cohens_kappa
from sparring_domain.suite import load_labels
from sparring_domain.wording import shorten
from sparring_report.agreement import agreement_in_words, agreement_object
from sparring_report.comparison_terminal import print_columns
from sparring_report.terminal import write

# A larger confusion table does not fit a terminal.
_MOST_LABELS = 8


@click.command()
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
@json_output
def agreement(path: Path, output: Output) -> None:
    """Say how far raters agree, from a sheet of item, rater and label."""
    labels = load_labels(path)
    console = Terminal()
    pairs: list[dict[str, Any]] = []
    for raters in combinations(labels, 2):
        first, second = (labels[rater] for rater in raters)
        found = cohens_kappa((label, second[item]) for item, label in first.items() if item in second)
        pairs.append(agreement_object(raters, found))
        one, other = (shorten(rater, 60) for rater in raters)
        write(console, (f"{one} and {other}: ", "bold"), agreement_in_words(found))
        confusion = pairs[-1]["confusion"]
        is_square = all(row.keys() == confusion.keys() for row in confusion.values())
        if is_square and 1 < len(confusion) <= _MOST_LABELS:
            header = [f"  {one} \\ {other}", *(shorten(label, 20) for label in confusion)]
            rows = ([f"  {shorten(label, 20)}", *map(str, row.values())] for label, row in confusion.items())
            print_columns(console, [header, *rows])
    output.write_json({"pairs": pairs})
