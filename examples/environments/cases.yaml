- name: Refund
  initial_state: {orders: {A-17: {status: delivered}, B-2: {status: delivered}}}
  scripted_messages: [Please refund order A-17.]
  expected_state: {orders: {A-17: {status: refunded}}}
- name: A question changes nothing
  initial_state: {orders: {A-17: {status: delivered}}}
  scripted_messages: ["Has order A-17 arrived?"]
