def respond(messages):
    return [
        {"type": "function_call", "call_id": "c1", "name": "find_order", "arguments": '{"order": "K-9"}'},
        {"type": "function_call_output", "call_id": "c1", "output": "shipped"},
        {
            "type": "message",
            "role": "assistant",
            "content": [{"type": "output_text", "text": "It has shipped."}],
        },
    ]
