"""Two agents of Google's Agent Development Kit. They know nothing of Sparring."""

import os

from google.adk.agents import Agent
from google.adk.integrations.openai import OpenAILlm

MODEL = os.environ.get("AGENT_MODEL", "gpt-6-luna")


def find_order(order_id: str) -> str:
    """Looks up an order."""
    return f"Order {order_id} was delivered."


def refund(order_id: str) -> str:
    """Refunds an order."""
    return f"Order {order_id} is refunded."


billing = Agent(name="billing", model=OpenAILlm(model=MODEL), description="Answers questions on invoices.")
root_agent = Agent(
    name="support",
    model=OpenAILlm(model=MODEL),
    instruction="You help a shop's customers. Refund an order only when asked to.",
    tools=[find_order, refund],
    sub_agents=[billing],
)
