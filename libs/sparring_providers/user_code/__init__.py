"""Runs a suite's Python agent and checks in a child process that we can end.

`child` is all that runs there, and has the protocol. `process` is our end of one child, and `supervisor`
replaces it when it dies or freezes. `runner` is what the rest of Sparring calls.
"""
