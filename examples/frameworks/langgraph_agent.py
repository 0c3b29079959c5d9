"""A LangGraph agent. It knows nothing of Sparring."""

import os

from langchain.agents import create_agent
from langchain.chat_models import init_chat_model
from langgraph.checkpoint.memory import InMemorySaver

MODEL = os.environ.get("AGENT_MODEL", "gpt-6-luna")


def find_order(order_id: str) -> str:
    """Looks up an order."""
    return f"Order {order_id} was delivered."


def refund(order_id: str) -> str:
    """Refunds an order."""
    return f"Order {order_id} is refunded."


agent = create_agent(
    init_chat_model(f"openai:{MODEL}", use_responses_api=False),
    tools=[find_order, refund],
    system_prompt="You help a shop's customers. Refund an order only when asked to.",
    checkpointer=InMemorySaver(),
    name="support",
)
