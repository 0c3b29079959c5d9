import json

from hypothesis import strategies as st

CALL = {"id": "c1", "type": "function", "function": {"name": "refund", "arguments": '{"order": "K-9"}'}}

_KEYS = "role type content parts text tool_calls function name id choices message messages delta output"
_WORDS = [
    "user",
    "tool",
    "assistant",
    "ai",
    "text",
    "tool_call",
    "function_call",
    "text-delta",
    "<think>",
    "",
]
json_values = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 2) | st.sampled_from(_WORDS),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(_KEYS.split()), inner, max_size=4)
    ),
    max_leaves=10,
)


def outline(turns):
    """Thoughts, speech, calls and results, in order."""
    lines = []
    for turn in turns:
        lines += [f"thinks {turn.thoughts}"] if turn.thoughts else []
        if turn.content:
            lines.append(f"gets {turn.content}" if turn.role == "tool" else turn.content)
        lines += [(call.name, json.loads(call.arguments)) for call in turn.tool_calls]
    return lines
