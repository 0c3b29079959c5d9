"""A real PgBouncer before a home's Postgres."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import parse_qs, urlsplit

from sparring_ops.stack.account import accessible_path, change_owner, postgres_account
from sparring_ops.stack.roles import ADMIN
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS
from tests.deploy.tools import output_of, tool
from tests.support.command_line import wait_until


class Pooler:
    """It has a database for each mode, named after it."""

    def __init__(self, addresses, port, certificate):
        self._addresses, self.port, self.certificate = addresses, port, certificate

    def url(self, role, mode="session", query=""):
        login = self._addresses.postgres_url(role).partition("@")[0]
        return f"{login}@127.0.0.1:{self.port}/{mode}{query}"


@contextmanager
def running_pooler(addresses, *, tls=True):
    programs = tool("pgbouncer.debian")
    # It refuses to run as root, and Postgres's account may not reach the work tree.
    account = postgres_account(addresses.postgres_host)
    with (
        TemporaryDirectory(dir="/tmp") as name,
        accessible_path(addresses.postgres_host, account) as (host, options),
    ):
        folder, port = Path(shutil.copytree(programs, Path(name), dirs_exist_ok=True)), _free_port()
        logins = [urlsplit(addresses.postgres_url(role)) for role in (*SERVICES_WITH_LOGS, ADMIN)]
        (folder / "users").write_text("".join(f'"{it.username}" "{it.password}"\n' for it in logins))
        place = parse_qs(logins[0].query)
        server = f"host={host} port={place['port'][0]} dbname={logins[0].path[1:]}"
        output_of(
            *("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"),
            *(
                "-subj",
                "/CN=pooler",
                "-addext",
                "subjectAltName=IP:127.0.0.1",
                "-keyout",
                "key",
                "-out",
                "crt",
            ),
            cwd=folder,
        )
        lines = [
            "[databases]",
            *(f"{mode} = {server} pool_mode={mode}" for mode in ("session", "transaction", "statement")),
            f"one = {server} pool_mode=transaction pool_size=1",
            f"warm = {server} pool_mode=transaction min_pool_size=5",
            "[pgbouncer]",
            f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =",
            "auth_type = scram-sha-256\nauth_file = users",
            "client_tls_sslmode = allow\nclient_tls_key_file = key\nclient_tls_cert_file = crt" * tls,
        ]
        (folder / "pgbouncer.ini").write_text("\n".join(lines) + "\n")
        for path in (folder, *folder.iterdir()):
            change_owner(path, account)
        environment = os.environ | {"LD_LIBRARY_PATH": name}
        command = [folder / "pgbouncer", "--quiet", "pgbouncer.ini"]
        with subprocess.Popen(command, env=environment, **options | {"cwd": folder}) as process:
            try:
                wait_until(lambda: process.poll() is not None or _listens(port))
                assert process.poll() is None
                yield Pooler(addresses, port, folder / "crt")
            finally:
                process.kill()


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
