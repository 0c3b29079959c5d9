agent: {python: google_adk_agent.py:root_agent}
cases: cases.yaml
