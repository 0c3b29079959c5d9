# An agent that keeps to policy.md, so every case passes. No model and no key are needed.
name: shop
agent: {python: agent.py:Agent}
environment:
  python: shop.py:Shop
  initial_state: state.yaml
  now: 2025-06-01T09:00:00Z
  ignore: [reference]
checks: [{type: state}]
cases: cases.yaml
