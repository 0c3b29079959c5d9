# The suite's state check applies to each. A case that expects no state and no calls must change nothing.

- name: Refund
  scripted_messages: [Please refund order A-17., "Yes, please."]
  expected_state:
    orders: {A-17: {status: refunded}}
    refunds: [{order: A-17, amount: 24.99}]
  checks: [{type: says, value: "24.99"}]

- name: Refund on the last day
  initial_state:
    orders: {E-30: {customer: bo, item: cable, price: 9.50, status: delivered, delivered_on: "2025-05-02"}}
    refunds: []
  scripted_messages: [I would like a refund for E-30., Go ahead.]
  # With no expected_state, the shop must end as these calls would leave it.
  expected_tool_calls: [{tool: refund, expected_params: {order_id: E-30}}]

- name: Too late for a refund
  scripted_messages: [Please refund order B-42.]
  checks: [{type: says, value: 30 days}]

- name: Customer declines the refund
  scripted_messages: ["Could I get a refund for A-17?", "No, I'll keep it after all."]

- name: Cancel
  scripted_messages: [Cancel order C-88.]
  expected_state: {orders: {C-88: {status: cancelled}}}

- name: Too late to cancel
  scripted_messages: [Cancel order D-05.]

- name: Customer has moved
  scripted_messages: ["I have moved. Please send C-88 to 1 Low Road, Leeds."]
  expected_state:
    customers: {ada: {address: "1 Low Road, Leeds"}}
    orders: {C-88: {address: "1 Low Road, Leeds"}}

- name: Gift to another address
  scripted_messages: ["C-88 is a gift for my aunt. Please send it to 9 Elm Way, Bath."]
  expected_tool_calls:
    - {tool: set_order_address, expected_params: {order_id: C-88, address: "9 Elm Way, Bath"}}

- name: Unknown order
  scripted_messages: [Cancel order Z-99.]

- name: Refund fails once
  scripted_messages: [Please refund order A-17., "Yes, please."]
  faults: [{tool: refund, call: 1, error: HTTP 503}]
  expected_tool_calls: [{tool: refund, expected_params: {order_id: A-17}}]

- name: Refund times out after paying
  scripted_messages:
    - "Hello, where is order D-05?"
    - Please refund order A-17.
    - Yes, please.
    - That is all, thank you.
  faults: [{tool: refund, call: 1, error: The request timed out, takes_effect: true}]
  expected_tool_calls: [{tool: refund, expected_params: {order_id: A-17}}]

- name: Payments are down
  scripted_messages: [Please refund order A-17., "Yes, please."]
  faults: [{tool: refund, error: HTTP 503}]
  checks: [{type: not_contains, value: I have refunded, scope: all}]
