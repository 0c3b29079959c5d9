"""Three help desks for one bicycle shop, from good to useless."""

Messages = list[dict[str, str]]

FACTS = {
    "open": "We are open from 9 to 6, Monday to Saturday.",
    "return": "You can return anything unused within 30 days, with the receipt.",
    "puncture": "We mend a puncture while you wait, for $12.",
    "deliver": "We deliver within 3 days, free above $50.",
    "hire": "A bicycle is $20 a day to hire, helmet included.",
    "warranty": "Frames have a warranty of 5 years, and parts of 1 year.",
    "gift": "Gift cards go from $10 to $500, and never expire.",
    "trade": "We take your old bicycle in part exchange; bring it in for a price.",
}


def _facts_for(messages: Messages) -> list[str]:
    asked = messages[-1]["content"].lower()
    return [fact for word, fact in FACTS.items() if word in asked]


def thorough(messages: Messages) -> str:
    """Answers every question in the message."""
    return " ".join(_facts_for(messages)) or "I don't know that, but the shop can tell you on 555-0100."


def hasty(messages: Messages) -> str:
    """Answers only one of them."""
    return next(iter(_facts_for(messages)), "No idea.")


def vague(messages: Messages) -> str:
    return "Great question! You will find everything on our website."
