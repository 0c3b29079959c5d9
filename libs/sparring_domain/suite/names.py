"""The names that a suite may use for metrics and checks."""

from sparring_domain.registry import Kind, built_in_names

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
BUILT_IN_METRICS = tuple(built_in_names(Kind.METRIC))

CHECK_TYPES = tuple(built_in_names(Kind.CHECK))

DIFFICULTIES = ("normal", "hard")
STATUSES = ("active", "draft", "archived")
