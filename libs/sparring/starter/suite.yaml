# Run this with `sparring run suite.yaml`. It needs no API key.
name: first-suite

agent:
  python: agent.py:respond
  # Or your own service:
  #   endpoint: http://127.0.0.1:8080/agent/respond
  #   headers: {Authorization: "Bearer ${AGENT_TOKEN}"}
  # Or a model and a prompt:
  #   model: openai/gpt-6-luna
  #   system_prompt: You answer questions about our shop.

# With these, cases can have a `persona` and `expected_outcomes`:
# user_simulator: {model: openai/gpt-6-luna}
# judge: {model: openai/gpt-6.2-sol}

cases:
  - name: Tells the opening hours
    initial_message: When are you open?
    checks:
      - {type: contains, value: 9 to 17}

  - name: Asks for the order number, then uses it
    initial_message: Where is my order?
    scripted_messages: [It is A-17.]
    checks:
      - {type: contains, value: order number, scope: any}
      - {type: regex, value: 'A-17 .*on its way'}
