# Needs no key. docs/guides/production.md takes it from a live chat to a regression test.
name: helpdesk
agent:
  python: agent.py:respond
cases: cases
