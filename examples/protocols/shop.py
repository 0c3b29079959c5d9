"""The agent behind both servers: rules in place of a model."""

import re
import socket
import sys
from collections.abc import Callable

import uvicorn
from starlette.applications import Starlette


def decide(heard: list[str]) -> tuple[str, dict[str, str], str, str]:
    """The tool to call, if any, its arguments and result, and the answer."""
    orders, last = re.findall(r"[A-Z]-\d+", " ".join(heard)), heard[-1].lower()
    tool = "refund" if "refund" in last else "find_order" if "where" in last else ""
    if not (tool and orders):
        return "", {}, "", "How can I help with your order?"
    result = "refunded" if tool == "refund" else "on its way"
    return tool, {"order": orders[-1]}, result, f"Order {orders[-1]} is {result}."


def serve(app_at: Callable[[str], Starlette]) -> None:
    """On the port that the command line gives, or else on a free one."""
    listener = socket.create_server(("127.0.0.1", int(sys.argv[1]) if sys.argv[1:] else 0))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    print(f"export AGENT_URL={url}", flush=True)
    uvicorn.Server(uvicorn.Config(app_at(url), log_level="warning")).run([listener])
