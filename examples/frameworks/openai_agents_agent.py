"""Two agents of the OpenAI Agents SDK, with a handoff. They know nothing of Sparring."""

import os

from agents import Agent, function_tool, set_default_openai_api, set_tracing_disabled

MODEL = os.environ.get("AGENT_MODEL", "gpt-6-luna")
# So that any server of OpenAI's protocol will do, and nothing else is sent anywhere.
set_default_openai_api("chat_completions")
set_tracing_disabled(True)


@function_tool
def find_order(order_id: str) -> str:
    """Looks up an order."""
    return f"Order {order_id} was delivered."


@function_tool
def refund(order_id: str) -> str:
    """Refunds an order."""
    return f"Order {order_id} is refunded."


billing = Agent(name="billing", instructions="You answer questions on invoices.", model=MODEL)
agent = Agent(
    name="support",
    instructions="You help a shop's customers. Refund an order only when asked to.",
    model=MODEL,
    tools=[find_order, refund],
    handoffs=[billing],
)
