- name: Remembers the order
  scripted_messages: [My order is A-17., Nice weather today., "Where is it?"]
  expected_tool_calls:
    - {tool: find_order, expected_params: {order: A-17}}
    - {tool: refund, forbidden: true}
  checks:
    - {type: contains, value: A-17 is on its way}
