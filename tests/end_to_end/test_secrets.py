import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.support.command_line import processes_of
from tests.support.suites import one_liner


def test_no_key_is_stored_or_shown_and_no_process_is_left(sparring, mock, tmp_path):
    home = tmp_path / "a home with spaces"
    keys = {
        "from the environment": "planted-in-env-7f3a",
        "inline": "planted-inline-91bc",
        "provider": "sk-planted-55",
    }
    sparring = sparring.using(
        SPARRING_HOME=home, TOKEN=keys["from the environment"], OPENAI_API_KEY=keys["provider"]
    )
    suite = sparring.suite(
        agent={
            "endpoint": mock.endpoint + "?t=${TOKEN}",
            "headers": {"Authorization": f"Bearer {keys['inline']}"},
        },
        judge={"model": "openai/judge"},
        cases=[one_liner("one", "planted-text")],
    )
    # The mock knows no such path, so the error's message has every chance to give the key away.
    commands = [sparring("run", suite, "--json", code=3)]
    commands += [sparring("resume", "latest", "--errors", code=3), sparring("events", "latest")]

    assert processes_of(home) == []
    stored = b"".join(path.read_bytes() for path in home.rglob("*") if path.is_file())
    everything = stored + "".join(it.out + it.err for it in commands).encode()
    assert b"planted-text" in stored
    assert [where for where, key in keys.items() if key.encode() in everything] == []
    assert "SPARRING_INLINE" not in commands[1].err


@pytest.mark.parametrize("command", ["resume {} --errors", "fork {} --case one --turn 1"])
def test_a_key_written_for_another_address_since_is_not_sent_to_the_runs_own(sparring, command):
    received = []

    class Refusing(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(self.headers["X-Key"])
            self.send_error(400)

    with HTTPServer(("127.0.0.1", 0), Refusing) as first, HTTPServer(("127.0.0.1", 0), Refusing) as second:
        threading.Thread(target=first.serve_forever, daemon=True).start()

        def write(server, key):
            agent = {"endpoint": f"http://127.0.0.1:{server.server_port}/", "headers": {"X-Key": key}}
            return sparring.suite(agent=agent, cases=[one_liner("one", "Hi")])

        again = command.format(sparring("run", write(first, "key-of-the-first"), code=3).run_id).split()
        write(second, "key-of-the-second")
        assert "SPARRING_INLINE_AGENT_HEADERS_X_KEY" in sparring(*again, code=2).err
        write(first, "new-key-of-the-first")
        sparring(*again, code=3)
        first.shutdown()
    assert set(received) == {"key-of-the-first", "new-key-of-the-first"}
