"""Each service as a process of its own, on one Postgres and one NATS."""

import os
import secrets
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.work import BenchmarkError
from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES, SERVICES_WITH_LOGS

SPARRING = Path(sys.executable).with_name("sparring")
START_LIMIT_S = 120


@dataclass(frozen=True)
class Apart:
    # The services, then "postgres" and "nats".
    processes: Mapping[str, psutil.Process]
    # For a command that calls the gateway.
    client_environment: Mapping[str, str]
    postgres_url: str
    nats_folder: Path
    analytics_folder: Path


@contextmanager
def running_apart(folder: Path, provider: Mapping[str, str]) -> Iterator[Apart]:
    stores = Stack(folder / "home", SERVICES_WITH_LOGS)
    inherited = {name: it for name, it in os.environ.items() if not name.startswith(("SPARRING_", "OTEL_"))}
    common = {**inherited, **provider, "SPARRING_HOME": str(stores.home)}
    key, public = secrets.token_hex(16), _free_address()
    with stores as addresses, ExitStack() as running:
        sockets = {it: f"unix:{addresses.socket_dir}/{it}" for it in SERVICES}
        settings = {
            **{f"SPARRING_{it.upper()}_ADDRESS": address for it, address in sockets.items()},
            "SPARRING_NATS_URL": addresses.nats_url,
            "SPARRING_PUBLIC_LISTEN": public,
            "SPARRING_WEBHOOK_LISTEN": _free_address(),
            "SPARRING_OWNER_KEY": key,
        }
        started = {}
        for service in SERVICES:
            own = {"SPARRING_LISTEN": sockets[service], "SPARRING_HEALTH_LISTEN": _free_address()}
            if service in SERVICES_WITH_LOGS:
                own["SPARRING_POSTGRES_URL"] = addresses.postgres_url(service)
            log = running.enter_context((folder / f"{service}.log").open("wb"))
            process = subprocess.Popen([SPARRING, "serve", service], env=common | settings | own, stderr=log)
            started[service] = running.enter_context(process)
            running.callback(process.terminate)
        for service, process in started.items():
            _wait_until_listening(process, folder / f"{service}.log")
        pids = {service: it.pid for service, it in started.items()} | dict(stores.server_pids())
        yield Apart(
            {name: psutil.Process(pid) for name, pid in pids.items()},
            common | {"SPARRING_SERVER": public, "SPARRING_API_KEY": key},
            addresses.postgres_url(SERVICES_WITH_LOGS[0]),
            stores.nats_store_dir,
            stores.home / "analytics",
        )


def _free_address() -> str:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return f"127.0.0.1:{listener.getsockname()[1]}"


def _wait_until_listening(process: "subprocess.Popen[bytes]", log: Path) -> None:
    deadline = time.monotonic() + START_LIMIT_S
    while "is listening" not in (said := log.read_text()):
        if process.poll() is not None or time.monotonic() > deadline:
            raise BenchmarkError(f"{log.stem} did not start:\n{said[-2000:]}")
        time.sleep(0.1)
