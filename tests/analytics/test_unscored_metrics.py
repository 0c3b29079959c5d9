from decimal import Decimal

from sparring.v1.conversation_pb2 import Verdict
from tests.analytics.log import ask


async def test_an_unscored_metric_is_named_and_has_no_score(analytics, log):
    scored, unscored = [{"metric": "bias", "score": 4}], [{"metric": "faithfulness"}]
    log.conversation("t")
    log.result("t", Verdict(overall_score=80, metric_scores=scored, unscored_metrics=unscored))

    scores = await ask(analytics, "SELECT metric_name, score FROM eval_results")
    assert scores == [{"metric_name": "bias", "score": Decimal("0.8")}]
    named = await ask(analytics, "SELECT unscored_metrics FROM conversation_results")
    assert named == [{"unscored_metrics": ["faithfulness"]}]
