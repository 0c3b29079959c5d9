"""Each service as a process of its own, on a real Postgres and a real NATS."""

import os
import secrets
import shutil
import signal
import time
from contextlib import contextmanager

import psutil

from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES, SERVICES_WITH_LOGS
from tests.support.command_line import wait_until
from tests.support.homes import ready_home
from tests.support.ports import lasting_port

OWNER_KEY = "the-key-of-the-cluster-owner-0123456789"


class Cluster:
    """A replica is named by its service and a number, such as "judge-1"."""

    def __init__(self, command_line, stack, addresses, settings):
        self.stack = stack
        self.addresses = addresses
        self.replicas = {}
        sockets = {f"SPARRING_{it.upper()}_ADDRESS": self.address(f"{it}-0") for it in SERVICES}
        self.public_address = f"127.0.0.1:{lasting_port()}"
        self._server = command_line.using(
            SPARRING_NATS_URL=addresses.nats_url,
            SPARRING_SERVICE_TOKEN="token",
            SPARRING_ALLOW_URLS="127.0.0.1",
            SPARRING_SECRET_KEYS=secrets.token_urlsafe(32) + "=",
            SPARRING_PUBLIC_LISTEN=self.public_address,
            SPARRING_WEBHOOK_LISTEN="127.0.0.1:0",
            SPARRING_OWNER_KEY=OWNER_KEY,
            **sockets,
            **settings,
        )
        self.client = command_line.using(
            SPARRING_SERVER=self.public_address, SPARRING_API_KEY=OWNER_KEY, OPENAI_API_KEY=None
        )

    def address(self, replica):
        return f"unix:{self.addresses.socket_dir}/{replica}"

    def start(self, replica):
        service = replica.partition("-")[0]
        url = self.addresses.postgres_url(service) if service in SERVICES_WITH_LOGS else None
        server = self._server.using(
            SPARRING_POSTGRES_URL=url, SPARRING_WEBHOOK_LISTEN=f"127.0.0.1:{lasting_port()}"
        )
        self.replicas[replica] = server.start("serve", service, "--listen", self.address(replica))

    def wait_until_ready(self):
        for process in self.replicas.values():
            process.said("is listening")

    def kill_and_restart(self, replica):
        self.replicas[replica].kill()
        self.replicas[replica].wait()
        self.start(replica)

    def kill_and_restart_server(self, name, *, lose_bus_store=False, down_seconds=0.0):
        server = psutil.Process(self.stack.server_pids()[name])
        doomed = [server, *server.children()]
        for process in doomed:
            try:
                os.kill(process.pid, signal.SIGKILL)
            except ProcessLookupError:
                continue
        wait_until(lambda: not any(map(_is_alive, doomed)))
        if lose_bus_store:
            shutil.rmtree(self.stack.nats_store_dir)
        time.sleep(down_seconds)
        self.stack.revive()


def _is_alive(process):
    try:
        return process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        )
    except psutil.NoSuchProcess:
        return False


@contextmanager
def running_cluster(command_line, counts=None, **settings):
    home = ready_home(command_line.folder / "cluster")
    stack = Stack(home, SERVICES_WITH_LOGS)
    with stack as addresses:
        cluster = Cluster(command_line.using(SPARRING_HOME=home), stack, addresses, settings)
        try:
            for service in SERVICES:
                for number in range((counts or {}).get(service, 1)):
                    cluster.start(f"{service}-{number}")
            cluster.wait_until_ready()
            yield cluster
        finally:
            command_line.stop_all()
    shutil.rmtree(home)
