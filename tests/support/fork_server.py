"""An interpreter that has done the usual imports, and forks a process for each request. See forked.py."""

import gc
import importlib
import json
import os
import runpy
import signal
import socket
import sys
from contextlib import suppress

# Nothing here may start a thread or open a file when it is imported: a fork would lose or share it.
PRELOADED = (
    *("sparring.cli.main", "sparring.cli.follow", "sparring.cli.loop"),
    *("sparring.sdk.connection", "sparring_ops.embedded"),
    *("sparring.cli.commands.run", "sparring_runtime.hosting.host", "sparring_domain.judging.preflight"),
    *("sparring_domain.suite.case_files", "sparring_domain.suite.loading", "sparring_domain.suite.runnable"),
    *("sparring_report.html", "sparring_report.summary", "sparring_report.progress", "rich.table"),
    *(f"sparring_{name}.service" for name in ("orchestrator", "simulator", "judge", "resource")),
    *("sparring_gateway.service", "sparring_analytics.service", "argparse", "encodings.idna"),
)


def preload():
    # gRPC reads these when it is imported, which in the command is after `main` has set them.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    gc.disable()
    for name in PRELOADED:
        # The process that needs a broken module imports it again, and fails as it would have.
        with suppress(Exception):
            importlib.import_module(name)
    # A collection in a child would write to, and so copy, every page of the parent's.
    gc.freeze()
    gc.enable()
    assert len(os.listdir("/proc/self/task")) == 1, "a preloaded module started a thread"


def serve(connection):
    """Returns only in a new process, with its request and standard streams."""
    while True:
        message, streams, _, _ = socket.recv_fds(connection, 1 << 20, 3)
        if not message:
            os._exit(0)
        read_end, write_end = os.pipe()
        if not (parent := os.fork()):
            # This process ends at once, so that its child passes to the tests' process.
            if pid := os.fork():
                os.write(write_end, b"%d" % pid)
                os._exit(0)
            os.close(read_end)
            os.close(write_end)
            return json.loads(message), streams
        for descriptor in (write_end, *streams):
            os.close(descriptor)
        os.waitpid(parent, 0)
        connection.send(os.read(read_end, 32) or b"0")
        os.close(read_end)


def become(request, streams):
    for number, descriptor in enumerate(streams):
        os.dup2(descriptor, number)
        os.close(descriptor)
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    sys.argv = request["arguments"]
    sys.path.insert(0, os.path.dirname(sys.argv[0]))
    signal.signal(signal.SIGINT, signal.default_int_handler)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    preload()
    with socket.socket(fileno=int(sys.argv[1])) as tests:
        tests.send(b"ready")
        become(*serve(tests))
    runpy.run_path(sys.argv[0], run_name="__main__")
