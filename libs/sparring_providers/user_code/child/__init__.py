"""Runs users' functions. It needs only the standard library of Python 3.9, and is started by its path.

    python -u child/__main__.py CHANNEL LIFELINE

Both are descriptors of sockets. The process forks at once. The *monitor* runs no user's code, so it can
always end the *worker* and all that the worker started. It does so when the lifeline says "k" or is closed,
and then answers with the worker's exit code. On "i" it has the worker interrupt an overdue async call.

The channel carries one JSON object a line. Each side ignores keys that it does not know.

    To the worker
      {"op": "start", "path": [FOLDER], "targets": [TARGET]}    first; a TARGET is "/file.py:name"
      {"op": "load", "id", "target", "kind", "mocked": [TOOL]}
      {"op": "agent" | "check", "id", "target", "messages", "seconds", "offered": {PARAMETER: VALUE},
       "conversation", "traceparent", "state_is_lost",
       "context": {"conversation_id", "case", "metadata", "args"},
       "session", "rounds", "mocked",             an agent's; `rounds` is how many came before
       "tools", "served": [TOOL],                 the environment's; those that Sparring answers or faults
       "has_acted",                               the call asked something in a process that has ended
       "agent"}                                   a check's: the TARGET whose state it may read
      {"op": "environment", "id", "target", "instance", "seconds",
       "action": "open" | "note" | "call" | "state" | "changes"}    with the keys that environment.py reads
      {"op": "close", "id", "target", "conversation", "session", "seconds", "is_checked", "instance"}
      {"op": "answer", "question", "value" | "error"}
      {"op": "cancel", "id"}
      {"op": "report_files"}

    From the worker
      {"event": "started", "id", "thread"}       before any of the function runs
      {"event": "ended", "id", "status", "value", "seconds", "latency", "taken": [PARAMETER], "has_session"}
      {"event": "asked", "id", "question", "value"}    the call wants an answer; `value` has a "topic"
      {"event": "forked", "pid"}
      {"event": "opened", "file", "stamp"}       after "report_files"; with no stamp, to be written
      {"event": "loading", "target"}, {"event": "loaded"}, {"event": "alive"}
      {"event": "exiting", "id"}                 the call is about to end the process
      {"event": "stuck", "id"}                   the call waits behind one that cannot be stopped

`status` is one of those in outcome.py, and `value` what was returned, or else the cause.
`seconds` leaves out waits behind other calls, and `latency` is null when these were not negligible.

Imports between these files are relative, since Sparring need not be importable. All imports stand at the
top: later, a user's file of the same name would be found first. Only the adapters in frameworks/ come later.
"""
