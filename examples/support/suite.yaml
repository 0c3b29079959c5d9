# Scripted customers test the agent in agent.py, and checks decide. No model and no key are needed.
#
#     sparring run examples/support/suite.yaml
#
# To see a failure, set REFUND_WINDOW_DAYS in agent.py to 60 and run it again.
name: support
agent:
  python: agent.py:respond

cases: cases.yaml
