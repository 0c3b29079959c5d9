- name: greeting
  scripted_messages: [Hello.]
  checks:
    - {type: contains, value: Thank you}
