# Needs no key. Run it, then: sparring shrink latest --case long-order
name: shop
agent:
  python: agent.py:respond
cases:
  - name: long-order
    scripted_messages:
      - Hello, I would like to order a teapot.
      - The blue one, please.
      - It is a gift for my sister.
      - Does it come with a strainer?
      - Add two cups as well.
      - She lives at 12 Mill Lane.
      - Can it be there by Friday?
      - I will pay by card.
      - I need a receipt.
      - Leave it with a neighbour if she is out.
      - No, I do not want the newsletter.
      - That is all, thank you.
    checks:
      - {type: not_contains, value: with the price}
