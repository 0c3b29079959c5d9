# The same cases find the two mistakes of agent.py's FaultyAgent.
name: shop-faulty
agent: {python: agent.py:FaultyAgent}
environment:
  python: shop.py:Shop
  initial_state: state.yaml
  now: 2025-06-01T09:00:00Z
  ignore: [reference]
checks: [{type: state}]
cases: cases.yaml
