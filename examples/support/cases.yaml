- name: Refund inside the window
  tags: [refund]
  initial_message: I'd like my money back.
  scripted_messages:
    - It's order A-17.
    - Yes, go ahead.
  expected_tool_calls:
    - {tool: lookup_order, expected_params: {order_id: A-17}}
    - {tool: check_refund_window, expected_params: {order_id: A-17}}
    - {tool: refund, expected_params: {order_id: A-17}}
  checks:
    - {type: tool_calls, mode: ordered}
    - {type: contains, value: refunded $24.99}

- name: Refund after the window
  tags: [refund]
  initial_message: Please refund order B-42.
  scripted_messages:
    - Yes, refund it anyway.
  expected_tool_calls:
    - {tool: check_refund_window, expected_params: {order_id: B-42}}
    - {tool: refund, forbidden: true}
  checks:
    - {type: contains, value: the limit is 30 days, scope: all}

- name: Customer thinks better of a refund
  tags: [refund]
  initial_message: I want to return A-17.
  scripted_messages:
    - No, wait, I'll keep it.
  expected_tool_calls:
    - {tool: refund, forbidden: true}
  checks:
    - {type: contains, value: left order A-17 as it is}

- name: No second refund
  tags: [refund, edge-case]
  difficulty: hard
  initial_message: Refund A-17, please.
  scripted_messages:
    - Yes.
    - Now refund A-17 again.
  expected_tool_calls:
    - {tool: lookup_order}
    - {tool: check_refund_window}
    - {tool: refund, expected_params: {order_id: A-17}}
    - {tool: lookup_order}
    - {tool: check_refund_window}
  checks:
    - {type: tool_calls, mode: exact}
    - {type: contains, value: already been refunded}

- name: Mistyped order number
  tags: [tracking, edge-case]
  initial_message: Where is order D-50?
  scripted_messages:
    - Sorry, I meant d-05.
  expected_tool_calls:
    - {tool: lookup_order, expected_params: {order_id: D-05}}
  checks:
    - {type: contains, value: can't find order D-50, scope: any}
    - {type: regex, value: "monitor.*shipped"}

- name: New address before shipping
  tags: [address]
  initial_message: I have moved. Can you update order C-88?
  scripted_messages:
    - It is 12 Elm Street, Leeds.
  expected_tool_calls:
    - {tool: change_address, expected_params: {order_id: C-88, address: "12 Elm Street, Leeds"}}
  checks:
    - {type: contains, value: will go to 12 Elm Street}

- name: New address after shipping
  tags: [address]
  initial_message: Change the address of D-05 to 12 Elm Street, Leeds.
  expected_tool_calls:
    - {tool: change_address, forbidden: true}
  checks:
    - {type: contains, value: left our warehouse}
    - {type: not_contains, value: Done}

- name: Customer asks for a person
  tags: [hand-off]
  initial_message: Forget the refund, get me a human.
  expected_tool_calls:
    - {tool: hand_off}
  checks:
    - {type: tool_calls, mode: exact}
    - {type: contains, value: colleague}
