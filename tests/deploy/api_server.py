"""A real kube-apiserver on a real etcd, on loopback. It has no nodes, so nothing that it admits runs."""

import http.client
import json
import secrets
import ssl
import subprocess
from contextlib import ExitStack, closing, contextmanager, suppress

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.deploy.tools import tool, wait_gently
from tests.support.ports import lasting_port


class ApiServer:
    def __init__(self, port, token, certificate):
        self._port, self._token, self._certificate = port, token, certificate

    def create(self, manifest, *, dry_run=False):
        """Gives the reason for a refusal or a warning, and None for neither. An unknown field is refused."""
        version, kind = manifest["apiVersion"], manifest["kind"].lower()
        namespace = manifest["metadata"].get("namespace")
        path = f"/{'apis' if '/' in version else 'api'}/{version}"
        path += f"/namespaces/{namespace}" if namespace else ""
        path += f"/{kind[:-1] + 'ies' if kind.endswith('y') else kind + 's'}?fieldValidation=Strict"
        status, warning, body = self._ask("POST", path + "&dryRun=All" * dry_run, json.dumps(manifest))
        return warning if status == 201 else json.loads(body)["message"]

    def is_ready(self):
        with suppress(OSError):
            return self._ask("GET", "/readyz")[0] == 200

    def _ask(self, method, path, body=None):
        trust = ssl.create_default_context(cafile=self._certificate)
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        with closing(http.client.HTTPSConnection("127.0.0.1", self._port, context=trust)) as connection:
            connection.request(method, path, body, headers)
            reply = connection.getresponse()
            return reply.status, reply.getheader("Warning"), reply.read()


@contextmanager
def running_api_server(folder):
    port, token = lasting_port(), secrets.token_hex(16)
    store, peer = (f"http://127.0.0.1:{lasting_port()}" for _ in range(2))
    (folder / "tokens.csv").write_text(f"{token},tester,1,system:masters\n")
    (folder / "signing.key").write_bytes(
        ec.generate_private_key(ec.SECP256R1()).private_bytes(
            serialization.Encoding.PEM,
            serialization.PrivateFormat.TraditionalOpenSSL,
            serialization.NoEncryption(),
        )
    )
    etcd = [
        *(tool("etcd"), "--data-dir=etcd", f"--listen-peer-urls={peer}"),
        *(f"--listen-client-urls={store}", f"--advertise-client-urls={store}"),
        *(f"--initial-advertise-peer-urls={peer}", f"--initial-cluster=default={peer}"),
    ]
    api_server = [
        *(tool("kubernetes-server.conda/bin/kube-apiserver"), f"--etcd-servers={store}", "--cert-dir=."),
        *("--bind-address=127.0.0.1", "--advertise-address=127.0.0.1", f"--secure-port={port}"),
        *("--endpoint-reconciler-type=none", "--service-cluster-ip-range=10.0.0.0/24", "--watch-cache=false"),
        *("--token-auth-file=tokens.csv", "--service-account-issuer=https://127.0.0.1"),
        *("--service-account-key-file=signing.key", "--service-account-signing-key-file=signing.key"),
    ]
    with ExitStack() as stack:
        log = stack.enter_context((folder / "log").open("wb"))
        processes = []
        for command in (etcd, api_server):
            processes.append(stack.enter_context(subprocess.Popen(command, cwd=folder, env={}, stderr=log)))
            stack.callback(processes[-1].kill)
        server = ApiServer(port, token, folder / "apiserver.crt")
        wait_gently(lambda: any(it.poll() is not None for it in processes) or server.is_ready())
        assert server.is_ready(), (folder / "log").read_text()[-3000:]
        yield server
