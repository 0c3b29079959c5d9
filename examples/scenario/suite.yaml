# Two customers follow the graph in refund.json, and take different ways through it. No key is needed.
#
#     sparring run examples/scenario/suite.yaml --html report.html
#
# To see a failure, set HANDLING_FEE in agent.py to 2 and run it again.
name: refund scenario
agent:
  python: agent.py:respond

cases:
  - name: A recent order
    scenario: refund.json
    user_context: {order: A-17, paid: 24.99}

  - name: An old order
    scenario: refund.json
    user_context: {order: B-42, paid: 80}
