# Three prompts against two ways of asking. The agent is a stand-in that needs no model.
name: shop
agent:
  python: agent.py:respond
matrix:
  prompt:
    brief: Be brief.
    careful: Look the order up before you answer.
    patient: Look the order up before you answer. Allow for typing errors.
  defaults.initial_message:
    tidy: Where is order {{order}}?
    hasty: wher is ordr {{order}}
cases:
  - name: Order {{order}}
    vars:
      order: [101, 102, 103, 104, 105, 106, 107, 108, 109, 110, 111, 112, 113, 114, 115, 116]
    checks:
      - type: contains
        value: Order {{order}} has shipped
