name: mcp-environment
agent: {model: openai/gpt-6-luna, system_prompt: You help a shop's customers.}
environment: {mcp: python mcp_server.py}
checks: [{type: state}]
cases: cases.yaml
