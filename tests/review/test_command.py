import json
import os
import pty
import select
import subprocess
import termios

from click.testing import CliRunner

from sparring.cli.main import sparring as command
from tests.support.command_line import SPARRING, wait_until
from tests.support.suites import one_liner


def test_the_queue_is_worked_by_keys_and_the_run_shows_it(sparring, mock, shared_home, tmp_path):
    cases = [one_liner(name, "Hi", "never") for name in "ab"]
    suite = sparring.suite(agent={"endpoint": mock.endpoint}, cases=cases, review={"sample": 1})
    run_id = sparring("run", suite, code=1).run_id
    keyboard, terminal = pty.openpty()
    usual = termios.tcgetattr(terminal)
    ends = {"stdin": terminal, "stdout": terminal, "stderr": terminal}
    process = subprocess.Popen([SPARRING, "review", run_id], env=sparring.environment, **ends)
    sparring.started.append(process)

    def screen_after(keys, awaited="quit"):
        os.write(keyboard, keys.encode())
        shown = bytearray()

        def has_come():
            if select.select([keyboard], [], [], 0)[0]:
                shown.extend(os.read(keyboard, 65_536))
            return awaited.encode() in shown

        wait_until(has_come)
        return shown.decode()

    blind = screen_after("")
    assert "Reply" in blind
    assert "FAIL" not in blind
    assert 'Contains "never"' in blind
    assert "FAIL" in screen_after("j")
    screen_after("n", "Note: ")
    screen_after("It is fine\n")
    screen_after("s")
    assert "It is fine" in screen_after("b")
    assert "Overridden: the judge's fail is now a pass" in screen_after("p")
    assert "Decided 1 of 2 reviews" in screen_after("q", "Caveat")
    assert process.wait(60) == 0
    assert termios.tcgetattr(terminal) == usual
    os.close(keyboard)
    os.close(terminal)

    def call(*arguments, code=0):
        done = CliRunner(env={"SPARRING_HOME": str(shared_home.path)}).invoke(command, arguments)
        assert done.exit_code == code, done.exception
        return done.stdout

    def json_of(*arguments):
        call(*arguments, "--json", str(tmp_path / "out.json"))
        written = json.loads((tmp_path / "out.json").read_text())
        (tmp_path / "out.json").unlink()
        return written

    shown = json_of("show", run_id)
    assert (shown["aggregate"]["pass_rate"], shown["aggregate"]["overridden_count"]) == (0.5, 1)
    [passed] = [it["verdict"] for it in shown["results"] if it["status"] == "passed"]
    assert passed["review"] == {
        "status": "overridden",
        "reviewer": "local",
        "note": "It is fine",
        "judge_passed": False,
        "judge_decided_by": "checks",
    }

    [pending] = json_of("review", "list", run_id, "--status", "pending")
    assert "Approved" in call("review", "decide", pending["conversation_id"][:12], "fail")
    (tmp_path / "labels.csv").write_text(call("review", "export", run_id))
    [pair] = json_of("agreement", str(tmp_path / "labels.csv"))["pairs"]
    summary = json_of("review", "summary", run_id)
    assert pair == {key: summary[key] for key in pair}
    assert (summary["agreement"], summary["corrected_pass_rate"], summary["caveats"]) == (0.5, 0.5, [])
