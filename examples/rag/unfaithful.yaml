# OPENAI_API_KEY=... sparring run unfaithful.yaml
name: unfaithful shop assistant
agent: {python: agents.py:unfaithful}

judge:
  model: openai/gpt-6-luna
  metrics: [answer_relevancy, faithfulness, contextual_precision, contextual_recall, hallucination]
  knowledge_base: {documents: handbook, passages: 1}

cases: cases.yaml
