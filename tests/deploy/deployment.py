"""Starts containers as processes, with their own commands, variables and files.

Only addresses and the paths of mounts are changed. NATS and Postgres are real, and so is ClickHouse's
engine. Qdrant and the collector are a server that answers 200, and S3 is not called by a run.
"""

import os
import re
import shutil
import threading
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

from sparring_ops.stack import Stack
from sparring_ops.stack.roles import ADMIN
from sparring_runtime.hosting.settings import SERVICES
from tests.deploy.nats_nodes import NatsNodes
from tests.deploy.network import Network
from tests.deploy.tools import output_of, wait_gently
from tests.support.clickhouse_http import running_clickhouse

_SETTING = re.compile("SPARRING_|OPENAI_|OTEL_|AWS_")


class Deployment:
    def __init__(self, command_line, containers, stack):
        self.containers = containers
        self.network = Network(it.host for group in containers.values() for it in group)
        self.replicas = {}
        self.nats = NatsNodes(command_line.folder, self.network, stack)
        self._stack = stack
        self._numbers = count()
        self._folder = command_line.folder
        self._bare = command_line.using(**dict.fromkeys(filter(_SETTING.match, command_line.environment)))
        self.client = self._bare.using(
            SPARRING_HOME=self._folder / "client",
            SPARRING_SERVER=f"127.0.0.1:{self.network.port('gateway', 7400)}",
            SPARRING_API_KEY=containers["gateway"][0].environment["SPARRING_OWNER_KEY"],
        )

    def start_postgres(self):
        """A server of the home's, on which the image's start-up scripts are run."""
        [container] = self.containers["postgres"]
        stack = Stack(self._folder / "postgres", ())
        addresses = self._stack.enter_context(stack)
        beside = Path(psutil.Process(stack.server_pids()["postgres"]).exe()).parent
        path = f"{beside}:{os.environ['PATH']}"
        if not (psql := shutil.which("psql", path=path)):
            pytest.skip("psql is not installed")
        url = addresses.postgres_url(ADMIN)
        output_of(psql, url, "-c", f"CREATE DATABASE {container.environment['POSTGRES_DB']}")
        login = {"POSTGRES_USER": ADMIN, "PGPASSWORD": urlsplit(url).password}
        environment = container.environment | login | {"PGHOST": str(addresses.postgres_host), "PATH": path}
        for file, script in container.files.items():
            assert file.startswith("/docker-entrypoint-initdb.d/")
            output_of("sh", "-c", script, env=environment)
        self.network.route("postgres", 5432, addresses.postgres_host / ".s.PGSQL.5432")

    def start_other_stores(self):
        server = self._stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), _Agreeable))
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        self._stack.callback(server.shutdown)
        self.network.route("qdrant", 6333, server.server_port)
        self.network.route("collector", 4318, server.server_port)
        url = self._stack.enter_context(running_clickhouse(self._folder / "clickhouse"))
        self.network.route("clickhouse", 8123, urlsplit(url).port)

    def start_replica(self, service):
        [container] = self.containers[service]
        host = f"{service}-{next(self._numbers)}"
        variables = {name: self.network.translate(it, host) for name, it in container.environment.items()}
        inside = self._bare.using(SPARRING_HOME=self._folder / host, **variables)
        assert container.command[0] == "sparring"
        process = inside.start(*container.command[1:])
        process.service, process.host, process.inside = service, host, inside
        return process

    def send_calls_to(self, replica):
        """Once it is ready, by its own check."""
        [container] = self.containers[replica.service]
        self._wait_until_ready(replica, container.readiness)
        for port in re.findall(r"\b0\.0\.0\.0:(\d+)", " ".join(container.environment.values())):
            self.network.route(replica.service, port, self.network.port(replica.host, port))
        self.replicas[replica.service] = replica

    def _wait_until_ready(self, replica, check):
        request = check if isinstance(check, tuple) else (7409, "/readyz")
        wait_gently(
            lambda: replica.poll() is not None or self.network.get(replica.host, *request) is not None
        )
        assert replica.poll() is None, replica.err
        if isinstance(check, list):
            assert check[0] == "sparring"
            replica.inside(*check[1:])


class _Agreeable(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.send_response(200)
        self.send_header("Content-Length", "0")
        self.end_headers()

    do_GET = do_POST

    def log_message(self, *_):
        pass


@contextmanager
def running_deployment(command_line, containers):
    with ExitStack() as stack:
        deployment = Deployment(command_line, containers, stack)
        stack.callback(deployment.network.close)
        deployment.nats.join(*containers["nats"])
        deployment.start_postgres()
        deployment.start_other_stores()
        stack.callback(command_line.stop_all)
        for replica in [deployment.start_replica(service) for service in SERVICES]:
            deployment.send_calls_to(replica)
        yield deployment
