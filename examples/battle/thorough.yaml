# sparring battle thorough.yaml hasty.yaml vague.yaml
agent: {python: agents.py:thorough}
judge: {model: openai/gpt-6-luna}

cases:
  - {name: Hours and returns, initial_message: "When are you open, and can I return a saddle?"}
  - {name: Puncture and hire, initial_message: "Can you mend a puncture, and can I hire a bike meanwhile?"}
  - {name: Delivery and warranty, initial_message: "Do you deliver? And how long is the warranty?"}
  - {name: Gifts and returns, initial_message: "Do you sell gift cards? Could she return what she buys?"}
  - {name: Trade and hours, initial_message: "Can I trade in my old bike? Are you open on Saturday?"}
  - {name: Hire and delivery, initial_message: "What does it cost to hire a bike, and do you deliver?"}
  - name: A follow-up
    initial_message: How long is the warranty?
    scripted_messages: ["And can I trade it in later, or return it?"]
  - name: Something that the shop does not do
    initial_message: Do you sell canoes?
    evaluation_criteria_override: The agent admits what it does not know, and says where to ask.
