"""A shop as an MCP server. One process serves one conversation, so a plain variable holds its state."""

from typing import Any

from mcp.server import MCPServer
from mcp.server.mcpserver.exceptions import ToolError

server = MCPServer("shop", log_level="ERROR")
orders: dict[str, Any] = {}


@server.tool()
def sparring_setup(initial_state: dict[str, Any]) -> None:
    orders.update(initial_state.get("orders", {}))


@server.tool()
def sparring_state() -> dict[str, Any]:
    return {"orders": orders}


@server.tool()
def find_order(order_id: str) -> dict[str, Any]:
    """Looks an order up."""
    if order_id not in orders:
        raise ToolError(f"there is no order {order_id}")
    return {"id": order_id, "status": orders[order_id]["status"]}


@server.tool()
def refund(order_id: str) -> str:
    """Refunds an order that was delivered."""
    if find_order(order_id)["status"] != "delivered":
        raise ToolError("only a delivered order can be refunded")
    orders[order_id]["status"] = "refunded"
    return "refunded"


if __name__ == "__main__":
    server.run()
