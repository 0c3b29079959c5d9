"""The eight default metrics, and task_completion. Each one's rubric is in prompts/metrics."""

from sparring_domain.judging.judged_metric import JudgedMetric


class ToolRouting(JudgedMetric):
    """Did it call the right tools, in a workable order?"""

    default_tier = "execution"
    default_weight = 0.15


class ParameterExtraction(JudgedMetric):
    """Are the tools' arguments true to what the user said?"""

    default_tier = "execution"
    default_weight = 0.15


class ResultInterpretation(JudgedMetric):
    """Did it pass on the tools' results truly, errors included?"""

    default_tier = "execution"
    default_weight = 0.15


class GroundingFidelity(JudgedMetric):
    """Is every claim backed by its context or by a tool?"""

    default_tier = "knowledge"
    default_weight = 0.125


class InstructionCompliance(JudgedMetric):
    """Did it keep the rules of its system prompt?"""

    default_tier = "knowledge"
    default_weight = 0.125


class InformationGathering(JudgedMetric):
    """Did it ask for what it needed, once?"""

    default_tier = "process"
    default_weight = 0.1


class ConversationManagement(JudgedMetric):
    """Did it handle ambiguity, mistakes and the ending?"""

    default_tier = "process"
    default_weight = 0.1


class ResponseDelivery(JudgedMetric):
    """Are its replies clear, brief and natural?"""

    default_tier = "delivery"
    default_weight = 0.1


class TaskCompletion(JudgedMetric):
    """Was the job done? Pass or fail, and scored only when a suite names it."""

    default_tier = "execution"
    is_binary_by_default = True
