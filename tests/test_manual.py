"""The README and the docs lead only to pages, commands, flags and services that exist."""

import ast
import inspect
import re
import runpy
import shlex
from functools import cache
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from sparring import Client
from sparring.cli.main import sparring

ROOT = Path(__file__).parents[1]
DOCS = sorted((ROOT / "docs").rglob("*.md"))
READMES = [
    ROOT / it / "README.md" for it in (".", "benchmarks", "examples", "services/sparring_gateway/console")
]
PAGES = [*READMES, *DOCS, ROOT / "CONTRIBUTING.md"]
RELEASED = (ROOT / "tests/released_examples.txt").read_text()
CONTEXT = click.Context(sparring)
COMMANDS = sparring.list_commands(CONTEXT)
FENCE = re.compile(r"^```.*?^```", re.M | re.S)
SPAN = re.compile(r"`([^`\n]+)`")


@cache
def prose(page):
    return FENCE.sub("", page.read_text())


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", SPAN.sub("code", prose(page)))
    return [it for it in targets if "://" not in it]


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def command_lines(text):
    """What follows each `sparring` that begins a command, in inline code and in blocks."""
    text = re.sub(r"\\\n|\n(?= +--)", " ", text)
    outside = FENCE.sub("", text)
    blocks = [*"\n".join(FENCE.findall(text)).splitlines(), *re.findall(r"^    .*", outside, re.M)]
    start = r"(?:^\s*|[$|] |&& |run: |=\S* |--rm \S+ )sparring +(.*)"
    return [found[1] for line in [*blocks, *SPAN.findall(outside)] if (found := re.search(start, line))]


def unknown_words(line):
    lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    command, unknown = sparring, []
    for word in (it.strip("[]") for it in lexer):
        if word in ("|", "||", "&&", ";"):
            break
        if re.match(r"--?[a-z]", word):
            flags = {"--help", *(it for param in command.params for it in param.opts + param.secondary_opts)}
            unknown += [word] * (word.partition("=")[0] not in flags)
        elif isinstance(command, click.Group) and word.islower():
            if chosen := command.get_command(CONTEXT, word):
                command = chosen
            # `sparring review RUN` is short for `sparring review work RUN`.
            elif (command.name, word) != ("review", "latest"):
                return [*unknown, word]
    return unknown


def test_every_relative_link_and_anchor_resolves():
    found = [(page, link) for page in PAGES for link in links(page)]

    assert len(found) > len(PAGES)
    assert [(page.name, link) for page, link in found if not resolves(page, link)] == []


def test_every_page_is_in_the_readmes_table():
    listed = re.findall(r"\]\((docs/.*?)\)", prose(ROOT / "README.md").partition("## Manual")[2])

    assert sorted(ROOT / it for it in listed) == DOCS


def test_every_guide_opens_with_an_example():
    guides = sorted((ROOT / "docs/guides").glob("*.md"))

    assert guides
    assert [it.name for it in guides if "```" not in it.read_text()[:300]] == []


@pytest.mark.parametrize("page", ["README.md", "docs/guides/agents.md", "docs/guides/cases.md"])
def test_the_suite_to_paste_is_valid(page, tmp_path):
    (tmp_path / "suite.yaml").write_text(re.search(r"```yaml\n(.*?)```", (ROOT / page).read_text(), re.S)[1])

    result = CliRunner().invoke(sparring, ["validate", str(tmp_path / "suite.yaml")])

    assert result.exit_code == 0, result.exception


def test_no_generated_page_is_stale():
    pages = runpy.run_path(str(ROOT / "scripts/generate_docs.py"))["pages"]()

    assert [path.name for path, text in pages.items() if path.read_text() != text] == [], "run `make docs`"


def test_every_page_that_code_or_a_deploy_file_names_exists():
    folders = ("libs", "services", "deploy", "examples", "proto")
    files = [
        it
        for folder in folders
        for kind in ("py", "yaml", "proto")
        for it in (ROOT / folder).rglob(f"*.{kind}")
    ]
    texts = [it.read_text() for it in [*files, ROOT / "docker-compose.yml"] if "node_modules" not in it.parts]
    named = {name for text in texts for name in re.findall(r"(?<![\w/])docs/[\w/-]+\.md", text)}

    assert named
    assert [it for it in named if not (ROOT / it).exists()] == []


def test_the_page_of_the_api_has_every_service():
    protos = "".join(it.read_text() for it in (ROOT / "proto/sparring/v1").glob("*.proto"))
    table = prose(ROOT / "docs/reference/api.md").partition("## Services")[2].partition("\n## ")[0]

    assert set(re.findall(r"`(\w+Service)`", table)) == set(re.findall(r"^service (\w+)", protos, re.M))


def test_every_command_line_uses_commands_and_flags_that_exist():
    found = [(page.name, line) for page in PAGES for line in command_lines(page.read_text())]

    assert len(found) > len(PAGES)
    assert [(name, line, unknown) for name, line in found if (unknown := unknown_words(line))] == []


def test_the_command_lines_in_the_docs_of_earlier_releases_are_still_understood():
    lines = command_lines(RELEASED)

    assert len(lines) > 100
    assert [(line, unknown) for line in lines if (unknown := unknown_words(line))] == []


def test_the_calls_of_the_client_in_these_docs_and_earlier_ones_fit_its_methods():
    text = RELEASED + "".join(page.read_text() for page in PAGES)
    trees = [ast.parse(it) for it in re.findall(r"^```python\n(.*?)^```", text, re.M | re.S)]
    calls = [it for tree in trees for it in ast.walk(tree) if isinstance(it, ast.Call)]
    calls = [it for it in calls if re.fullmatch(r"client\.\w+", ast.unparse(it.func))]

    assert len(calls) > 10
    for call in calls:
        signature = inspect.signature(getattr(Client, call.func.attr))
        signature.bind("client", *call.args, **{it.arg: it.value for it in call.keywords})


@pytest.mark.parametrize(
    ("text", "unknown"),
    [
        ("Type `sparring walk suite.yaml`.", "walk"),
        ("    $ sparring secret reveal NAME", "reveal"),
        ("    echo hi | sparring chat shop --old | jq --raw-output", "--old"),
        ("```sh\nKEY=1 sparring run suite.yaml \\\n  [--fast]   # --json\n```", "--fast"),
    ],
)
def test_a_wrong_command_line_is_noticed(text, unknown):
    assert [unknown_words(line) for line in command_lines(text)] == [[unknown]]


def test_the_help_gives_each_command_one_whole_line_of_a_narrow_terminal():
    shown = CliRunner().invoke(sparring, ["--help"], terminal_width=78).output

    assert re.findall(r"^  ([a-z][\w-]*)  +[A-Z].*[^.]\.$", shown, re.M) == COMMANDS


def test_the_help_lists_every_command_that_has_a_module():
    modules = {it.stem for it in (ROOT / "libs/sparring/cli/commands").glob("[a-z]*.py")}

    assert {
        sparring.get_command(CONTEXT, it).callback.__module__.split(".")[-1] for it in COMMANDS
    } == modules
