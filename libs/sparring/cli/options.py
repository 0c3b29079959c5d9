"""Options that several commands share."""

import click

json_option = click.option(
    "--json",
    "json_path",
    is_flag=False,
    flag_value="-",
    metavar="[FILE]",
    help="Write JSON to FILE, or alone to standard output.",
)
junit_option = click.option("--junit", "junit_path", metavar="FILE", help="Write JUnit XML to FILE.")
html_option = click.option("--html", "html_path", metavar="FILE", help="Write a report as one HTML file.")
pdf_option = click.option("--pdf", "pdf_path", metavar="FILE", help="Write a report as PDF.")
csv_option = click.option("--csv", "csv_path", metavar="FILE", help="Write a CSV row for each conversation.")
concurrency_option = click.option(
    "--concurrency", type=click.IntRange(1), help="Conversations in progress at once, and verdicts likewise."
)
judge_model_option = click.option(
    "--judge-model", metavar="MODEL", help="For a benchmark: the model that extracts answers and grades."
)
max_cost_option = click.option(
    "--max-cost",
    type=click.FloatRange(0, min_open=True),
    metavar="USD",
    help="Start no more conversations once the run has cost this much.",
)
