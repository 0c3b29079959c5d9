"""A LangGraph agent, for the frameworks' environment: a function for local runs, an endpoint for a server."""

import json
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.request import urlopen

from langchain.agents import create_agent
from langchain_core.tools import StructuredTool
from langchain_openai import ChatOpenAI

MODEL = ChatOpenAI(model="agent", use_responses_api=False)


def graph_with(schemas, call):
    def function_for(name):
        return lambda **arguments: call(name, **arguments)

    tools = [
        StructuredTool(
            name=it["name"],
            description=it["description"],
            args_schema=it["parameters"],
            func=function_for(it["name"]),
        )
        for it in (it["function"] for it in schemas)
    ]
    return create_agent(MODEL, tools=tools)


def agent(messages, context):
    return graph_with(context.tools, context.call).invoke({"messages": messages})


def call_at(url, name, **arguments):
    return json.load(urlopen(f"{url}/{name}", json.dumps(arguments).encode()))["content"]


class Endpoint(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        url = body["metadata"]["tools_url"]
        graph = graph_with(json.load(urlopen(url))["tools"], partial(call_at, url))
        said = graph.invoke({"messages": body["messages"]})["messages"][-1]
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"messages": [{"role": "assistant", "content": said.content}]}).encode())


if __name__ == "__main__":
    server = ThreadingHTTPServer(("127.0.0.1", 0), Endpoint)
    print(f"http://127.0.0.1:{server.server_port}", flush=True)
    server.serve_forever()
