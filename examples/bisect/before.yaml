# Needs no key. Run this and after.yaml, then: sparring bisect FIRST_RUN latest
name: shop
agent:
  python: agent.py:respond
  system_prompt: |
    You work for a tea shop.
    Be polite.
    Orders ship within two days.
    Refund a damaged item.
    Never discuss other customers.
    Answer in English.
cases: [cases.yaml]
