# Start `python http_service.py`, and export the SHOP_URL that it prints.
name: http-environment
agent: {model: openai/gpt-6-luna, system_prompt: You help a shop's customers.}
environment: {http: "${SHOP_URL}"}
checks: [{type: state}]
cases: cases.yaml
