"""Calls to models and agents.

Import the submodule you need, so that a command pays only for what it uses.

Light: `usage`, `tool_arguments`, `secrets`, `errors`, `stopwatch`, `prices`.
With aiohttp: `client`, `transport`.
"""
