"""A stand-in for a `sparring` command: holds the stack until its input ends. Usage: command.py HOME [UID]"""

import json
import os
import sys

from sparring_ops.stack import Stack, StackError, home_path
from tests.stack.probes import ROLES, assert_serves


def become(uid):
    # The interpreter's own files may be closed to that user, so load first whatever is imported lazily.
    for name in ("concurrent.futures.thread", "encodings.idna", "platformdirs", "sparring_ops.stack.install"):
        __import__(name)
    os.chdir("/")
    os.setgroups([])
    os.setgid(uid)
    os.setuid(uid)


if len(sys.argv) > 2 and os.geteuid() == 0:
    become(int(sys.argv[2]))
stack = Stack(sys.argv[1] or home_path(), ROLES, say=lambda line: print(line, file=sys.stderr))
try:
    with stack as addresses:
        assert_serves(addresses)
        print(json.dumps(stack.server_pids()), flush=True)
        sys.stdin.read()
except StackError as error:
    sys.exit(str(error))
