"""Functions and agents that are handed to the SDK or to pytest as objects."""

import subprocess
import sys

import yaml

from sparring import Client
from tests.support.suites import one_liner


def test_the_sdk_takes_functions_and_classes_themselves(shared_home, tmp_path):
    heard = []

    def agent(messages):
        heard.append(messages[-1]["content"])
        return "Reply"

    class Agent:
        async def __call__(self, messages):
            return agent(messages)

    checked = {**one_liner("a", "one"), "checks": [{"type": "python", "value": lambda _: heard == ["one"]}]}
    file = tmp_path / "suite.yaml"
    file.write_text(yaml.safe_dump({"agent": {"model": "openai/unused"}, "cases": [one_liner("a", "three")]}))

    with Client(home=shared_home.path) as client:
        assert client.run({"agent": agent, "cases": [checked]}).passed
        assert client.run({"agent": {"python": Agent}, "cases": [one_liner("a", "two")]}).passed
        assert client.run(file, agent=agent).passed
    assert heard == ["one", "two", "three"]


def test_a_conftest_gives_a_suite_its_agent(sparring, tmp_path):
    sparring.suite("a.sparring.yaml", cases=[one_liner("a", "Hi")])
    (tmp_path / "conftest.py").write_text("def pytest_sparring_agent(suite): return lambda messages: 'Reply'")

    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, env=sparring.environment, capture_output=True
    )

    assert b"1 passed" in done.stdout, done.stdout.decode()
