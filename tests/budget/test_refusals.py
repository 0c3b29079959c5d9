"""What a cost limit must see although no turn records it, and where it must be refused early."""

import pytest

from tests.budget.biller import billing


def test_an_endpoints_reply_that_is_an_error_counts_what_it_reports(sparring):
    with billing(lambda model, at: 30) as biller:
        cases = [
            {
                "name": f"case {it}",
                "initial_message": "#silent",
                "checks": [{"type": "contains", "value": "a"}],
            }
            for it in range(9)
        ]
        suite = sparring.suite(agent={"endpoint": biller.url}, cases=cases)
        stopped = sparring("run", suite, "--max-cost", 0.50, "--json", code=3).json
        assert biller.bill == [30, 30]
        assert stopped["aggregate"]["total_estimated_cost_usd"] == pytest.approx(0.60)


def test_a_benchmark_of_several_models_spends_nothing_if_the_last_has_no_price(sparring, mock):
    models = ("--model", "openai/gpt-4o", "--model", "openai/agent")
    assert "no price is known" in sparring("run", "starter", *models, "--max-cost", 1, code=2).err
    assert mock.stats()["total"] == 0


def test_a_monitors_daily_limit_is_refused_when_its_judge_has_no_price(sparring):
    suite = sparring.suite(
        name="priceless",
        agent={"model": "openai/agent"},
        judge={"model": "openai/judge"},
        cases=[{"name": "a", "initial_message": "Hello"}],
    )
    sparring("push", suite)
    refused = sparring("production", "monitor", "priceless", "--suite", suite, "--daily-cost", 1, code=2)
    assert "no price is known" in refused.err
