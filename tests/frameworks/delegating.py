"""The example that $EXAMPLE names, with one more tool: an inner agent that has the same tools."""

import importlib
import os

module, _, name = os.environ["EXAMPLE"].partition(".py:")
example = importlib.import_module(module)
agent = getattr(example, name)
tools = [example.find_order, example.refund]

if module == "openai_agents_agent":
    from pydantic import BaseModel

    class Request(BaseModel):
        request: str

    inner = agent.clone(name="clerk", tools=tools, handoffs=[])
    agent.tools.append(
        inner.as_tool("clerk", "Asks.", parameters=Request, input_builder=lambda it: it["params"]["request"])
    )
elif module == "google_adk_agent":
    from google.adk.tools.agent_tool import AgentTool

    inner = example.Agent(name="clerk", model=agent.model, tools=tools)
    agent.tools.append(AgentTool(inner, include_plugins=False))
    helper = example.Agent(name="helper", model=agent.model, tools=tools, mode="single_turn")
    agent = example.Agent(
        name="support", model=agent.model, tools=agent.tools, sub_agents=[example.billing.clone(), helper]
    )
elif module == "pydantic_ai_agent":
    inner = example.Agent(agent.model, name="clerk", tools=tools)

    @agent.tool_plain
    async def clerk(request: str) -> str:
        return (await inner.run(request)).output
else:
    model = example.init_chat_model(f"openai:{example.MODEL}", use_responses_api=False)
    inner = example.create_agent(model, tools=tools, name="clerk")

    def clerk(request: str) -> str:
        """Asks."""
        return inner.invoke({"messages": [("user", request)]})["messages"][-1].content

    agent = example.create_agent(
        model, tools=[*tools, clerk], checkpointer=example.InMemorySaver(), name="support"
    )
