name: command
agent:
  command: [node, agent.js]
cases: cases.yaml
