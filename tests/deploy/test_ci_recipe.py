import re
import subprocess
import sys
from pathlib import Path

import yaml

from tests.deploy.tools import ROOT, output_of, tool
from tests.support.suites import one_liner

[WORKFLOW] = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/guides/regressions.md").read_text(), re.S)
_INSTALL, BASE, CHANGE, SHOW = (
    it["run"] for it in yaml.safe_load(WORKFLOW)["jobs"]["gate"]["steps"] if "run" in it
)


def test_actionlint_accepts_the_workflow():
    assert output_of(tool("actionlint"), "-", input=WORKFLOW) == ""


def test_the_recipe_passes_an_unchanged_agent_and_fails_a_broken_one(sparring):
    summary = sparring.folder / "summary.md"
    path = f"{Path(sys.executable).parent}:{sparring.environment['PATH']}"
    environment = sparring.using(PATH=path, GITHUB_STEP_SUMMARY=summary).environment

    def step(script):
        return subprocess.run(["bash", "-ec", script], cwd=sparring.folder, env=environment).returncode

    def check_out(file, model):
        # With no gate of the suite's own, only the comparison can fail.
        cases = [one_liner(f"case {number}", "Hello") for number in range(8)]
        sparring.suite(file, agent={"model": model}, cases=cases, cases_pass_threshold=0)

    (sparring.folder / "before").mkdir()
    check_out("before/suite.yaml", "openai/agent")
    assert step(BASE) == 0
    check_out("suite.yaml", "openai/agent")
    assert step(CHANGE) == 0
    check_out("suite.yaml", "openai/echo")
    assert (step(CHANGE), step(SHOW)) == (1, 0)
    assert "case 7" in summary.read_text()
