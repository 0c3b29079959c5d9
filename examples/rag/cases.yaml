- name: Returns
  initial_message: How long do I have to return a bicycle?
  expected_answer: 30 days from delivery.
  checks:
    - {type: similarity, value: You can return the bike for a refund within a month., threshold: 0.6}

- name: Shipping
  initial_message: When is shipping free?

- name: Warranty
  initial_message: How long is the warranty on the frame?
