"""The judge service scores conversations by checks, metrics and outcomes.

`judging.Judge` gives verdicts, `preflight` finds what would keep it from doing so, and `service` wires it up.
"""
