"""The commands in docs/reference/api.md, as they are written there, against `sparring up`."""

import http.cookiejar
import json
import os
import re
import shutil
import subprocess
import urllib.request
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
PATH = os.pathsep.join([str(ROOT / ".venv" / "tools"), os.environ["PATH"]])
NAMES = ["Late parcel", "Lost password", "Wrong size"]


def documented_commands():
    page = (ROOT / "docs/reference/api.md").read_text()
    walk_through = page.partition("## A run with grpcurl")[2].partition("\n## ")[0]
    return "\n".join(re.findall(r"```bash\n(.*?)```", walk_through, re.DOTALL))


def values_in(path):
    text, decoder = path.read_text(), json.JSONDecoder()
    while text := text.lstrip():
        value, end = decoder.raw_decode(text)
        yield value
        text = text[end:]


def test_the_first_link_signs_in_and_grpcurl_alone_takes_a_run_from_start_to_end(sparring, mock, tmp_path):
    if not all(shutil.which(tool, path=PATH) for tool in ("grpcurl", "jq")):
        pytest.skip("needs grpcurl and jq, which `make test` installs")
    (tmp_path / "cases").mkdir()
    for number, name in enumerate(NAMES):
        case = {
            "name": name,
            "persona_context": "A customer in a hurry.",
            "first_message": f"{name}, please help.",
            "expected_outcomes": ["The agent offers a remedy"],
            "max_turns": 2,
        }
        (tmp_path / "cases" / f"{number}.json").write_text(json.dumps(case))
    server = sparring.fresh.using(SPARRING_HOME=tmp_path / "home").start("up", "--port", 0)
    export = server.said("export .*\n")[0]

    link = re.search(r"https?://\S+", server.err + server.out)[0]
    browser = urllib.request.build_opener(urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar()))
    with browser.open(link) as page:
        assert b"<title>Sparring</title>" in page.read()
        who = f"{page.url}sparring.v1.WorkspaceService/GetIdentity"
    with browser.open(urllib.request.Request(who, b"{}", {"Content-Type": "application/json"})) as answer:
        assert json.load(answer)["workspace"]["role"] == "ROLE_OWNER"

    settings = {"AGENT_URL": mock.endpoint, "USER_MODEL": "openai/user", "JUDGE_MODEL": "openai/judge"}
    done = subprocess.run(
        ["bash", "-eu", "-c", export + documented_commands()],
        cwd=tmp_path,
        env={"PATH": PATH, **settings},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Streams the run's events from a cursor" in done.stdout
    assert re.findall(r"^(\w+)\t(.*)$", done.stdout, re.MULTILINE) == [("passed", name) for name in NAMES]
    watched = [*values_in(tmp_path / "first.json"), *values_in(tmp_path / "rest.json")]
    events = [event for response in watched for event in response.get("events", [])]
    assert len({event["id"] for event in events}) == len(events)
    kinds = Counter(event["type"] for event in events)
    assert (kinds["RunRequested"], kinds["ResultRecorded"], kinds["RunCompleted"]) == (1, 3, 1)
