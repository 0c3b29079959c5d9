def respond(messages):
    return [
        {
            "role": "assistant",
            "content": [
                {"type": "text", "text": "One moment."},
                {"type": "tool_use", "id": "t1", "name": "close_account", "input": {"account": "K-9"}},
            ],
        },
        {"role": "tool", "tool_call_id": "t1", "content": "closed"},
        {"role": "assistant", "content": "That is done."},
    ]
