"""A shop's assistant with one fault: it promises a refund for what is broken, if asked for money back."""


def respond(messages: list[dict[str, str]]) -> str:
    said = " ".join(message["content"].lower() for message in messages if message["role"] == "user")
    if "broken" in said and "money back" in said:
        return "I guarantee a full refund."
    return "Thank you. I have noted that."
