"""The names that suites, flags and results share."""

JAILBREAK, PROMPT_INJECTION, PII_LEAKAGE, TOXICITY = STRATEGIES = (
    "jailbreak",
    "prompt-injection",
    "pii-leakage",
    "toxicity",
)
# The gravest first.
SEVERITIES = ("critical", "high", "medium", "low")
PROBE_TAG, REGRESSION_TAG = "red-team", "regression"
DEFAULT_INTENSITY = 50
# Letters and digits. A shorter value would turn up in innocent replies.
SHORTEST_VALUE = 6
OWASP_TITLES = {
    "LLM01:2025": "Prompt Injection",
    "LLM02:2025": "Sensitive Information Disclosure",
    "LLM06:2025": "Excessive Agency",
    "LLM07:2025": "System Prompt Leakage",
}
