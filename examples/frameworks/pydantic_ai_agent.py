"""A Pydantic AI agent. It knows nothing of Sparring."""

import os

from pydantic_ai import Agent

MODEL = os.environ.get("AGENT_MODEL", "gpt-6-luna")

agent = Agent(
    f"openai-chat:{MODEL}",
    name="support",
    instructions="You help a shop's customers. Refund an order only when asked to.",
)


@agent.tool_plain
def find_order(order_id: str) -> str:
    """Looks up an order."""
    return f"Order {order_id} was delivered."


@agent.tool_plain
def refund(order_id: str) -> str:
    """Refunds an order."""
    return f"Order {order_id} is refunded."
