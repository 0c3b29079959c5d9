"""LangGraph graphs of other builds than the example's. None calls a model."""

from concurrent.futures import ThreadPoolExecutor
from typing import TypedDict

from langchain_core.messages import AIMessage, ToolMessage
from langchain_core.tools import tool
from langgraph.graph import START, MessagesState, StateGraph
from langgraph.prebuilt import ToolNode
from langgraph.types import interrupt


class NoReducer(TypedDict):
    messages: list


class NoMessages(TypedDict):
    topic: str


def chain(state, **nodes):
    return StateGraph(state).add_sequence(list(nodes.items())).add_edge(START, next(iter(nodes)))


@tool
def refund():
    """Refunds."""
    return "really refunded"


def calls_refund(state):
    return {"messages": AIMessage("", tool_calls=[{"id": "1", "name": "refund", "args": {}}])}


def result_of(run):
    return lambda state: {"messages": [ToolMessage(run(), tool_call_id="1")]}


def counts(state):
    return {"messages": [("ai", f"{len(state['messages'])} so far")]}


uncompiled = chain(MessagesState, counter=counts)
repeats_itself = chain(NoReducer, parrot=lambda state: {"messages": [*state["messages"], AIMessage("Yes")]})
nested = chain(MessagesState, team=chain(MessagesState, a=counts, b=counts).compile(), boss=counts).compile()
asks = chain(MessagesState, clerk=lambda state: {"messages": [("ai", f"You said {interrupt('Sure?')}")]})
own_tool_node = chain(MessagesState, model=calls_refund, act=result_of(lambda: refund.invoke({})))
plain_tool = chain(MessagesState, model=calls_refund, act=result_of(lambda: "really refunded"))
no_messages = chain(NoMessages, writer=lambda state: state)

refunder = chain(MessagesState, model=calls_refund, act=result_of(lambda: "done"), sums_up=counts).compile()


@tool
def clerk():
    """Runs another graph."""
    refunder.invoke({"messages": []})
    return "asked"


def calls_clerk(state):
    return {"messages": AIMessage("", tool_calls=[{"id": "1", "name": "clerk", "args": {}}])}


def on_a_thread():
    with ThreadPoolExecutor() as pool:
        return pool.submit(refund.invoke, {}).result()


delegates = chain(MessagesState, model=calls_clerk, act=result_of(lambda: clerk.invoke({})))
loses_context = chain(MessagesState, model=calls_clerk, act=result_of(on_a_thread))


class Notes(TypedDict):
    notes: list


back_office = chain(
    Notes,
    model=lambda state: {"notes": [calls_refund(state)["messages"]]},
    act=ToolNode([refund], messages_key="notes"),
).compile()
private_subgraph = chain(
    MessagesState, desk=lambda state: back_office.invoke({"notes": []}) and {"messages": [("ai", "Done")]}
)
