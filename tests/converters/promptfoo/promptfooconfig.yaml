description: Help desk
prompts:
  - {raw: "{{shop}} asks, please: {{text}}", label: text}
  - {id: file://chat.json, label: chat}
providers:
  - {id: openai:chat:echo, label: echo}
  - id: openai:chat:agent
    label: agent
    config: {temperature: 0.2, max_tokens: 200}
assertionTemplates:
  polite: {type: icontains, value: PLEASE}
defaultTest:
  vars: {shop: Acme}
  options: {provider: openai:chat:judge}
  assert:
    - {type: not-icontains, value: as an ai}
tests:
  - description: equals
    vars: {text: Hello}
    assert: [{type: equals, value: Hello}]
  - description: equals does not trim
    vars: {text: " Hello"}
    assert: [{type: not-equals, value: Hello}]
  - description: equals a map
    vars: {text: '{"b": [1, 2], "a": true}'}
    assert: [{type: equals, value: {a: true, b: [1, 2]}}]
  - description: contains keeps letter case
    vars: {text: reply soon}
    assert: [{type: contains, value: Reply}]
  - description: a number
    vars: {text: 1.50}
    assert: [{type: contains, value: 1.50}, {type: not-contains, value: "1.50"}]
  - description: a reference
    vars: {text: Hello}
    assert: [{$ref: "#/assertionTemplates/polite"}]
  - description: a list of values
    vars: {text: [Oslo, Lima], shop: [Acme, Bolt]}
    assert: [{type: contains-any, value: [Lima, "{{shop}} asks"]}]
  - description: all of a text with commas
    vars: {text: "red, green"}
    assert: [{type: icontains-all, value: 'RED, "d, g", reply'}]
  - description: not all
    vars: {text: red}
    assert: [{type: not-contains-all, value: [red, asks]}]
  - description: starts-with allows no space
    vars: {text: " Acme (x)"}
    assert: [{type: starts-with, value: "{{shop}}"}]
  - description: a pattern from a variable
    vars: {text: order B-204, shape: '[A-Z]-\d{3}$'}
    assert: [{type: regex, value: '^order {{shape}}'}]
  - description: words are ASCII
    vars: {text: café}
    assert: [{type: not-regex, value: '^\w+$'}, {type: regex, value: '^caf\u00e9'}]
  - description: is-json
    vars: {text: "42"}
    assert: [{type: not-is-json}]
  - description: contains-json
    vars: {text: 'Here: {"sku": "A1", "count": 2}'}
    assert:
      - type: contains-json
        value: {type: object, required: [sku], properties: {count: {type: integer}}}
      - {type: not-contains-json, value: {type: object, required: [price]}}
      - {type: not-contains, value: Reply}
  - description: levenshtein
    vars: {text: kitten}
    assert: [{type: levenshtein, value: sitting, threshold: 3}]
  - description: word-count
    vars: {text: one two}
    assert: [{type: word-count, value: {min: 3, max: 5}}]
  - description: latency
    vars: {text: Hi}
    assert: [{type: latency, threshold: 60000}]
  - description: a rubric
    vars: {text: Hi}
    assert: [{type: llm-rubric, value: "Greets for {{shop}}"}, {type: contains, value: asks}]
  - description: weights
    vars: {text: Hi}
    threshold: 0.6
    assert:
      - {type: contains, value: Reply, weight: 3}
      - {type: contains, value: asks}
      - {type: contains, value: absent}
  - description: weight 0
    vars: {text: Hi}
    assert: [{type: contains, value: absent, weight: 0}]
  - description: a set
    vars: {text: Hi}
    assert:
      - type: assert-set
        threshold: 0.5
        assert: [{type: contains, value: Reply}, {type: contains, value: asks}]
  - description: a set under a threshold
    vars: {text: Hi}
    threshold: 0.6
    assert:
      - type: assert-set
        weight: 2
        assert: [{type: contains, value: Reply}, {type: contains, value: asks, weight: 3}]
  - description: the default fails it
    vars: {text: As an AI}
  - description: braces stay text
    vars: {text: "a {{unknown}} b"}
    assert: [{type: contains, value: "{% raw %}{{unknown}}{% endraw %}"}, {type: starts-with, value: a}]
  - file://tests.csv
