import json
from textwrap import dedent

import pytest

from sparring_domain.suite import BadInput, canonical_case, load_cases


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes text, bytes or a JSON value into an empty working folder, and gives back the name."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, content):
        if isinstance(content, str):
            content = dedent(content).removeprefix("\n").encode()
        elif not isinstance(content, bytes):
            content = json.dumps(content, indent=1).encode()
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
        return name

    return write_file


@pytest.fixture
def suite_file(write):
    """Writes a small valid suite, with the given keys changed."""

    def write_suite(**keys):
        suite = {
            "agent": {"model": "openai/agent"},
            "judge": {"model": "openai/judge"},
            "cases": [{"name": "a", "initial_message": "Hi"}],
        }
        return write("suite.json", suite | keys)

    return write_suite


@pytest.fixture
def read(write):
    """The canonical cases of a file with this content."""
    return lambda name, content: [canonical_case(case) for case in load_cases(write(name, content))]


@pytest.fixture
def refusal():
    """The message with which a loader refuses."""

    def message(load, *arguments, **options):
        with pytest.raises(BadInput) as raised:
            load(*arguments, **options)
        return str(raised.value)

    return message
