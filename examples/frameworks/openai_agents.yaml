agent: {python: openai_agents_agent.py:agent}
cases: cases.yaml
