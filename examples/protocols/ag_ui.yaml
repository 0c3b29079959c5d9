# Start `python ag_ui_server.py`, and export the AGENT_URL that it prints.
name: ag_ui
agent:
  ag_ui: ${AGENT_URL}
cases: cases.yaml
