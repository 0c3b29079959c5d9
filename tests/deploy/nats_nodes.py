"""A deployment's NATS containers, as processes."""

import json
import subprocess
import time
from pathlib import Path

from sparring_ops.stack.programs import find_nats
from tests.deploy.tools import TOOLS, wait_gently

# Longer than an election that takes a second round.
STARTUP_SECONDS = 12
STARTS = 4


class NatsNodes:
    def __init__(self, folder, network, stack):
        self.processes = {}
        self._containers = {}
        self._folder = folder
        self._network = network
        self._stack = stack

    def join(self, *containers):
        """Returns once the leader counts every node. One that it still lacks after a while is started anew.

        About one start in a hundred of NATS 2.10.27 gives a node that has its routes but is never heard.
        """
        for _ in range(STARTS):
            for container in containers:
                self.start(container)
            deadline = time.monotonic() + STARTUP_SECONDS
            wait_gently(lambda until=deadline: not self._outsiders() or time.monotonic() > until)
            if not (containers := self._outsiders()):
                return
            for container in containers:
                self.kill(container.host)
        raise AssertionError("\n".join(self._last_words(it.host) for it in containers))

    def start(self, container):
        folder = self._folder / container.host
        mounts = {*container.volumes, *(str(Path(file).parent) for file in container.files)}

        def translate(text):
            for mount in mounts:
                text = text.replace(mount, f"{folder}{mount}")
            return self._network.translate(text, container.host)

        for file, text in container.files.items():
            Path(translate(file)).parent.mkdir(parents=True, exist_ok=True)
            Path(translate(file)).write_text(translate(text))
        assert container.command[0] == "nats-server"
        with (folder / "log").open("wb") as log:
            node = subprocess.Popen(
                [_program(), *map(translate, container.command[1:])],
                env={name: translate(value) for name, value in container.environment.items()},
                stderr=log,
            )
        self.processes[container.host], self._containers[container.host] = node, container
        self._stack.callback(node.wait)
        self._stack.callback(node.kill)
        # One by one, since two nodes that dial each other at once may each drop the other's route.
        wait_gently(lambda: "Server is ready" in (folder / "log").read_text() or node.poll() is not None)
        assert node.poll() is None, self._last_words(container.host)

    def kill(self, host):
        node = self.processes.pop(host)
        node.kill()
        node.wait()

    def report(self, host, path):
        return json.loads(self._network.get(host, 8222, path) or "{}")

    def metadata_leader(self):
        host = next(iter(self.processes))
        return f"{wait_gently(lambda: self.report(host, '/jsz')['meta_cluster'].get('leader'))}.nats"

    def leader_with_full_copies(self, stream):
        """The node that leads the stream, once both others are up to date."""

        def leads(host):
            group = self._group_seen_by(host, stream)
            followers = [it["current"] for it in group.get("replicas", ())]
            return f"{group.get('leader')}.nats" == host and followers == [True, True]

        try:
            return wait_gently(lambda: next(filter(leads, self.processes), None))
        except AssertionError as error:
            for host, process in self.processes.items():
                error.add_note(f"{host}, exit code {process.poll()}: {self._group_seen_by(host, stream)}")
                error.add_note(self._last_words(host))
            raise

    def _outsiders(self):
        members = set()
        for host in self.processes:
            group = self.report(host, "/jsz").get("meta_cluster")
            if not group:
                # The compose file's server, which has no cluster.
                members |= {host} if self.report(host, "/healthz") else set()
            elif f"{group.get('leader')}.nats" == host:
                members |= {
                    host,
                    *(f"{it['name']}.nats" for it in group.get("replicas", ()) if it["current"]),
                }
        return [self._containers[host] for host in self.processes if host not in members]

    def _group_seen_by(self, host, stream):
        accounts = self.report(host, "/jsz?accounts=1&streams=1").get("account_details", ())
        streams = (it for account in accounts for it in account.get("stream_detail", ()))
        return next((it["cluster"] for it in streams if it["name"] == stream), {})

    def _last_words(self, host):
        return "\n".join((self._folder / host / "log").read_text().splitlines()[-15:])


def _program():
    recent = TOOLS / "nats-server"
    return recent if recent.exists() else find_nats(print)
