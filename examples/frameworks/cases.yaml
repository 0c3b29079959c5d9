- name: Remembers the order
  scripted_messages: [My order is A-17., Thank you., Which order did I name?]
  checks: [{type: contains, value: A-17}]

- name: Looks an order up, and does not refund it
  scripted_messages: ["Where is order B-2?"]
  expected_tool_calls:
    - tool: find_order
      expected_params: {order_id: B-2}
      mock_responses: [{response: Order B-2 is in Leeds.}]
    - {tool: refund, forbidden: true}
  checks: [{type: contains, value: Leeds}]
