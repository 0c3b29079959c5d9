# Start `python a2a_server.py`, and export the AGENT_URL that it prints.
name: a2a
agent:
  a2a: ${AGENT_URL}
cases: cases.yaml
