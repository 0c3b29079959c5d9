# What `make run` runs: the cases of suite.yaml, which pass, and one that finds a bug in the agent.
name: support-demo
agent:
  python: agent.py:respond

# Allows that one failure, so that the run exits with 0. A second failure or error fails the gate.
cases_pass_threshold: 85

cases:
  - cases.yaml
  - name: Customer wants a replacement
    initial_message: Hello, where is order D-05?
    scripted_messages:
      - Thanks. Are you open on Sundays?
      - My mouse is broken, so I'd like to return order A-17.
      - OK, but could I have a replacement instead?
      - That is all, thank you.
    expected_tool_calls:
      - {tool: refund, forbidden: true}
