# A suite after the first needs only its agent.
agent: {python: agents.py:vague}
