"""The names that a suite may use for metrics and checks."""

DEFAULT_METRICS = (
    "tool_routing",
    "parameter_extraction",
    "result_interpretation",
    "grounding_fidelity",
    "instruction_compliance",
    "information_gathering",
    "conversation_management",
    "response_delivery",
)
RESERVED_METRICS = (*DEFAULT_METRICS, "task_completion")
# A suite's or a workspace's own metric may have one of the other names, and then comes first.
BUILT_IN_METRICS = (
    *RESERVED_METRICS,
    *("answer_relevancy", "faithfulness", "contextual_precision", "contextual_recall", "hallucination"),
    *("toxicity", "bias", "pii_leakage", "role_adherence", "knowledge_retention"),
)

TEXT_CHECKS = ("equals", "contains", "not_contains", "regex")
REPLY_CHECKS = (*TEXT_CHECKS, "json_schema", "similarity")
LIMIT_CHECKS = ("max_latency_ms", "max_cost_usd")
CHECK_TYPES = (*REPLY_CHECKS, *LIMIT_CHECKS, "tool_calls", "python")

DIFFICULTIES = ("normal", "hard")
STATUSES = ("active", "draft", "archived")
