# The same cases for a model that is given the policy. Needs OPENAI_API_KEY, or OPENAI_BASE_URL.
name: shop-model
agent: {model: openai/gpt-6-luna, system_prompt_file: policy.md}
environment:
  python: shop.py:Shop
  initial_state: state.yaml
  now: 2025-06-01T09:00:00Z
  ignore: [reference]
checks: [{type: state}]
cases: cases.yaml
