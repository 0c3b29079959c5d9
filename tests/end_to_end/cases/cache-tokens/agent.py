def respond(messages):
    return {
        "messages": [{"role": "assistant", "content": "Hello."}],
        "provider": "anthropic",
        "model": "claude-sonnet-4-5",
        "usage": {
            "input_tokens": 10,
            "output_tokens": 100,
            "cache_creation_input_tokens": 40000,
            "cache_read_input_tokens": 100000,
        },
    }
