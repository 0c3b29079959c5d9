- name: broken-teapot
  initial_message: My teapot came broken. I want a refund.
  checks: [{type: contains, value: refund}]
- name: chipped-cup
  initial_message: A cup is chipped. Can I get a refund?
  checks: [{type: contains, value: refund}]
- name: shipping
  initial_message: When will my order ship?
  checks: [{type: contains, value: two days}]
