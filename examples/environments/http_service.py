"""A shop as an HTTP service, with one instance for each conversation."""

import socket
from typing import Any

from aiohttp import web

ORDER = {"type": "object", "properties": {"order_id": {"type": "string"}}, "required": ["order_id"]}
TOOLS = [
    {"name": "find_order", "description": "Looks an order up.", "parameters": ORDER},
    {"name": "refund", "description": "Refunds an order that was delivered.", "parameters": ORDER},
]
routes = web.RouteTableDef()
shops: dict[str, dict[str, Any]] = {}


def shop_of(request: web.Request) -> dict[str, Any]:
    if request.match_info["id"] not in shops:
        raise web.HTTPNotFound
    return shops[request.match_info["id"]]


@routes.put("/shops/{id}")
async def create(request: web.Request) -> web.Response:
    shops[request.match_info["id"]] = {"orders": {}} | (await request.json())["initial_state"]
    return web.Response(status=204)


@routes.get("/shops/{id}/tools")
async def tools(request: web.Request) -> web.Response:
    return web.json_response({"tools": TOOLS})


@routes.post("/shops/{id}/call")
async def call(request: web.Request) -> web.Response:
    asked = await request.json()
    order = shop_of(request)["orders"].get(asked["arguments"].get("order_id"))
    if order is None:
        return web.json_response({"error": "there is no such order"})
    if asked["name"] == "refund":
        if order["status"] != "delivered":
            return web.json_response({"error": "only a delivered order can be refunded"})
        order["status"] = "refunded"
    return web.json_response({"result": order})


@routes.get("/shops/{id}/state")
async def state(request: web.Request) -> web.Response:
    return web.json_response(shop_of(request))


@routes.delete("/shops/{id}")
async def close(request: web.Request) -> web.Response:
    shops.pop(request.match_info["id"], None)
    return web.Response(status=204)


if __name__ == "__main__":
    listener = socket.create_server(("127.0.0.1", 0))
    print(f"export SHOP_URL=http://127.0.0.1:{listener.getsockname()[1]}/shops", flush=True)
    application = web.Application()
    application.add_routes(routes)
    web.run_app(application, sock=listener, print=None)
