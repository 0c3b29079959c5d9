"""A network of containers on 127.0.0.1: each HOST:PORT gets a port of its own there."""

import re
import select
import socket
import threading
import urllib.request
from contextlib import suppress

from tests.support.ports import lasting_port

_ADDRESS = re.compile(r"(?<![\w.-])([\w.-]+):(\d{4,5})\b")


class Network:
    def __init__(self, hosts):
        self._hosts = set(hosts)
        self._ports = {}
        self._listeners = {}
        self._targets = {}

    def port(self, host, port):
        key = (host, int(port))
        if key not in self._ports:
            self._ports[key] = lasting_port()
        return self._ports[key]

    def translate(self, text, own_host):
        """A caller that names a port where its host does not listen still finds nothing there."""

        def replace(address):
            host = own_host if address[1] == "0.0.0.0" else address[1]
            return (
                f"127.0.0.1:{self.port(host, address[2])}" if host in {own_host, *self._hosts} else address[0]
            )

        return _ADDRESS.sub(replace, text)

    def route(self, host, port, target, permits=None):
        """New connections go to `target`, a port or a socket's path, as a Kubernetes Service sends them.

        With `permits`, a semaphore, each HTTP POST waits for one.
        """
        key = (host, int(port))
        self._targets[key] = (target, permits)
        if key not in self._listeners:
            self._listeners[key] = socket.create_server(("127.0.0.1", self.port(*key)))
            threading.Thread(target=self._accept, args=[key], daemon=True).start()

    def get(self, host, port, path):
        """None unless the answer is a 200."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"http://127.0.0.1:{self.port(host, port)}{path}", timeout=30) as reply:
                return reply.read().decode()
        except OSError:
            return None

    def close(self):
        for listener in self._listeners.values():
            listener.shutdown(socket.SHUT_RDWR)
            listener.close()

    def _accept(self, key):
        with suppress(OSError):
            while True:
                caller, _ = self._listeners[key].accept()
                threading.Thread(target=_join, args=[caller, *self._targets[key]], daemon=True).start()


def _join(caller, target, permits):
    is_port = isinstance(target, int)
    with suppress(OSError), caller, socket.socket(socket.AF_INET if is_port else socket.AF_UNIX) as callee:
        callee.connect(("127.0.0.1", target) if is_port else str(target))
        for end in (caller, callee) if is_port else (caller,):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while True:
            for source in select.select([caller, callee], [], [])[0]:
                if not (data := source.recv(1 << 16)):
                    return
                if permits and data.startswith(b"POST "):
                    permits.acquire()
                (callee if source is caller else caller).sendall(data)
