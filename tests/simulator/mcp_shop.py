"""A real MCP server. With an argument it serves HTTP on a port that it prints, and otherwise stdio."""

import os
import socket
import sys
import time
from pathlib import Path

import uvicorn
from mcp.server.mcpserver import MCPServer
from mcp.server.mcpserver.exceptions import ToolError

server = MCPServer("shop", log_level="ERROR")
basket = []


def note(line):
    if path := os.environ.get("SHOP_LOG"):
        with Path(path).open("a") as log:
            log.write(f"{line}\n")


@server.tool()
def add(item: str) -> str:
    """Puts an item in the basket."""
    note(f"add {item}")
    basket.append(item)
    return ", ".join(basket)


@server.tool(name="orders.refund")
def refund(order: str) -> str:
    note(f"refund {order}")
    raise ToolError(f"no order {order}")


@server.tool()
def token() -> str:
    return f"it is {os.environ.get('SHOP_TOKEN')}"


@server.tool()
def die() -> str:
    print("out of memory", file=sys.stderr, flush=True)
    os._exit(3)


@server.tool()
async def hang() -> str:
    note("hang")
    time.sleep(600)
    return ""


if __name__ == "__main__":
    note(f"pid {os.getpid()}")
    if len(sys.argv) == 1:
        server.run()
    else:
        app = server.streamable_http_app()
        app.router.routes.extend(server.sse_app().routes)
        listener = socket.create_server(("127.0.0.1", 0))
        print(listener.getsockname()[1], flush=True)
        uvicorn.Server(uvicorn.Config(app, log_level="critical")).run([listener])
