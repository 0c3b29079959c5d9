agent: {python: langgraph_agent.py:agent}
cases: cases.yaml
