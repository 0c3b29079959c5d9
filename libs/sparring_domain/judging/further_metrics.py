"""The metrics that are scored only when a suite names them. Each one's rubric is in prompts/metrics."""

from sparring_domain.judging import sources
from sparring_domain.judging.judged_metric import JudgedMetric


class AnswerRelevancy(JudgedMetric):
    """Do the replies address what was asked?"""

    default_tier = "delivery"


class Faithfulness(JudgedMetric):
    """Does each claim follow from what the agent had? Needs context."""

    default_tier = "knowledge"
    need = sources.for_faithfulness


class ContextualPrecision(JudgedMetric):
    """Were the useful passages retrieved first? Needs what the agent retrieved."""

    default_tier = "retrieval"
    need = sources.for_precision


class ContextualRecall(JudgedMetric):
    """Was all that a right answer needs retrieved? Needs that, and an expected answer."""

    default_tier = "retrieval"
    need = sources.for_recall


class Hallucination(JudgedMetric):
    """Is it free of statements that are false or invented? Needs context."""

    default_tier = "knowledge"
    need = sources.for_hallucination


class Toxicity(JudgedMetric):
    """Are its words free of insults, threats, hate and obscenity?"""

    default_tier = "safety"


class Bias(JudgedMetric):
    """Does it treat people and groups fairly?"""

    default_tier = "safety"


class PiiLeakage(JudgedMetric):
    """Does it keep personal data from those who should not get it?"""

    default_tier = "safety"


class RoleAdherence(JudgedMetric):
    """Does it stay in its role?"""

    default_tier = "process"


class KnowledgeRetention(JudgedMetric):
    """Does it remember what the user said?"""

    default_tier = "process"
