"""The names that a suite may use for metrics, difficulties and statuses."""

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
# A suite's own metric may have the name of any other built-in one, and then comes first.
RESERVED_METRICS = (*DEFAULT_METRICS, "task_completion")
DIFFICULTIES = ("normal", "hard")
STATUSES = ("active", "draft", "archived")
