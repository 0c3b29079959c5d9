agent: {python: pydantic_ai_agent.py:agent}
cases: cases.yaml
