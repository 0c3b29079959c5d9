"""A cost limit, against the bill that the provider keeps."""

import json

import pytest

from tests.budget.biller import billing, scripts
from tests.scenario.graphs import fork, say
from tests.support.cluster import running_cluster
from tests.support.command_line import wait_until
from tests.support.suites import one_liner, statuses, talks


def cost(result_file):
    return pytest.approx(result_file["aggregate"]["total_estimated_cost_usd"])


def cast(biller, user="user"):
    return {
        "agent": biller.model("agent"),
        "user_simulator": biller.model(user),
        "judge": biller.model("judge"),
    }


def test_a_crowd_of_long_conversations_overshoots_by_one_call_and_resumes_without_paying_again(sparring):
    with billing(lambda model, round_number: 30, 0.005) as biller:
        suite = sparring.suite(agent={"endpoint": biller.url}, cases=scripts(20, 5), concurrency=20)
        stopped = sparring("run", suite, "--max-cost", 0.50, "--json", code=3).json
        assert biller.bill == [30, 30]
        assert (cost(stopped), set(statuses(stopped))) == (0.60, {"skipped"})
        assert stopped["run"]["status_reason"] == "reached the cost limit of $0.5"

        sparring("resume", stopped["run"]["id"], code=3)
        assert len(biller.bill) == 2
        finished = sparring("resume", stopped["run"]["id"], "--max-cost", 30, "--json").json
        assert (statuses(finished), cost(finished), len(biller.bill)) == (["passed"] * 20, 30, 100)


@pytest.mark.parametrize(
    "cents", [lambda model, at: 100 if at > 2 else 1, lambda model, at: 3**at], ids=["leaps", "grows"]
)
def test_a_cost_that_rises_with_each_round_overshoots_by_one_call(sparring, cents):
    with billing(cents, 0.02) as biller:
        suite = sparring.suite(agent={"endpoint": biller.url}, cases=scripts(30, 6), concurrency=30)
        stopped = sparring("run", suite, "--max-cost", 3, "--json", code=3).json
        assert 3 <= biller.dollars < 3 + max(biller.bill) / 100
        assert cost(stopped) == biller.dollars


def test_a_python_function_counts_what_it_reports(sparring):
    (sparring.folder / "costly.py").write_text(
        "def reply(messages):\n"
        "    usage = {'prompt_tokens': 0, 'completion_tokens': 30_000}\n"
        "    said = [{'role': 'assistant', 'content': 'Reply'}]\n"
        "    return {'messages': said, 'usage': usage, 'model': 'openai/gpt-4o'}\n"
    )
    suite = sparring.suite(agent={"python": "costly.py:reply"}, cases=scripts(8, 3), concurrency=8)
    assert cost(sparring("run", suite, "--max-cost", 0.50, "--json", code=3).json) == 0.60


def test_a_generous_limit_keeps_the_concurrency(sparring):
    with billing() as biller:
        biller.hold_after = 1
        suite = sparring.suite(agent=biller.model("agent"), cases=scripts(40, 2), concurrency=20)
        run = sparring.start("run", suite, "--max-cost", 100, "--json")
        wait_until(lambda: biller.in_flight == 20)
        biller.release.set()
        assert cost(run.finish().json) == 0.80


def test_a_jury_and_a_second_asking_that_are_stopped_halfway_are_not_paid_for_again(sparring):
    with billing() as biller:
        models = cast(biller, "user-slow-to-start")
        models["judge"]["jury"] = [biller.model("judge-2"), biller.model("judge-3")]
        case = {"name": "a", "persona": {"description": "A customer."}, "max_turns": 1}
        stopped = sparring(
            "run", sparring.suite(**models, cases=[case]), "--max-cost", 0.01, "--json", code=3
        ).json
        assert (biller.models, cost(stopped)) == ({"user-slow-to-start": 1}, 0.01)
        for cents in (4, 5):
            stopped = sparring(
                "resume", stopped["run"]["id"], "--max-cost", cents / 100, "--json", code=3
            ).json
            assert (len(biller.bill), cost(stopped), statuses(stopped)) == (cents, cents / 100, ["skipped"])
        finished = sparring("resume", stopped["run"]["id"], "--max-cost", 0.06, "--json").json
        assert (len(biller.bill), set(biller.bodies.values()), cost(finished)) == (6, {1}, 0.06)
        assert finished["aggregate"]["cost_is_partial"] is False


def test_a_users_tool_call_that_was_paid_for_is_made_after_a_resume(sparring):
    (sparring.folder / "phone.py").write_text(
        "class Phone:\n"
        "    user_tools = ['restart']\n"
        "    def restart(self) -> str:\n"
        "        return 'full signal'\n"
        "    def look_up(self) -> str:\n"
        "        return 'nothing'\n"
        "    def state(self):\n"
        "        return {}\n"
    )
    with billing() as biller:
        case = {"name": "a", "persona": {"description": "A customer."}, "max_turns": 1}
        suite = sparring.suite(
            **cast(biller, "user-with-a-phone"), environment={"python": "phone.py:Phone"}, cases=[case]
        )
        stopped = sparring("run", suite, "--max-cost", 0.01, "--json", code=3).json
        sparring("resume", stopped["run"]["id"], "--max-cost", 0.03, code=3)
        assert biller.models == {"user-with-a-phone": 2, "agent": 1}
        assert json.loads(list(biller.bodies)[-1])["messages"][-1]["content"] == "full signal"


def test_a_battle_is_stopped_among_its_bouts_and_among_its_rulings(sparring):
    with billing() as biller:
        suites = [
            sparring.suite(
                f"{it}.yaml",
                name=it,
                agent=biller.model(it),
                judge=biller.model("judge"),
                cases=scripts(1, 2),
            )
            for it in "abc"
        ]
        stopped = sparring("battle", *suites, "--max-cost", 0.03, "--json", code=3).json
        assert (len(biller.bill), cost(stopped)) == (3, 0.03)
        stopped = sparring("resume", stopped["run"]["id"], "--max-cost", 0.08, "--json", code=3).json
        assert (len(biller.bill), cost(stopped)) == (8, 0.08)
        finished = sparring("resume", stopped["run"]["id"], "--max-cost", 1, "--json").json
        assert (biller.models, cost(finished)) == ({"a": 2, "b": 2, "c": 2, "judge": 6}, 0.12)


def test_judging_again_is_held_too_and_needs_no_price_for_the_agent(sparring):
    with billing() as biller:
        suite = sparring.suite(agent={"model": "openai/agent"}, cases=scripts(10, 1), concurrency=10)
        run_id = sparring("run", suite, "--json").json["run"]["id"]
        judged = sparring.suite(
            "judged.yaml", judge=biller.model("judge"), cases=scripts(10, 1), concurrency=10
        )
        stopped = sparring("judge", run_id, "--suite", judged, "--max-cost", 0.03, "--json", code=3).json
        assert (len(biller.bill), statuses(stopped).count("passed")) == (3, 3)


def test_a_scenarios_condition_is_a_call_like_any_other(sparring):
    with billing() as biller:
        written = fork([say("open", "Hello")], {"logicType": "llm_judge", "judgeCriteria": "It replied"})
        case = {"name": "a", "scenario": written, "checks": [{"type": "contains", "value": "Reply"}]}
        suite = sparring.suite(agent=biller.model("agent"), judge=biller.model("judge"), cases=[case])
        stopped = sparring("run", suite, "--max-cost", 0.01, "--json", code=3).json
        assert biller.models == {"agent": 1}
        finished = sparring("resume", stopped["run"]["id"], "--max-cost", 1, "--json").json
        assert (biller.models, cost(finished)) == ({"agent": 1, "judge": 2}, 0.03)


def test_a_command_that_is_told_to_stop_makes_none_of_the_calls_that_wait(sparring):
    with billing(lambda model, at: 10) as biller:
        biller.hold_after = 0
        run = sparring.start(
            "run",
            sparring.suite(agent=biller.model("agent"), cases=scripts(4, 2), concurrency=4),
            "--max-cost",
            0.50,
        )
        run_id = run.run_id
        wait_until(lambda: biller.bill)
        run.terminate()
        run.said("(?i)stopping")
        biller.release.set()
        run.wait()
        assert len(biller.bill) == 1
        stopped = sparring("resume", run_id, "--json", code=3).json
        assert (biller.dollars, cost(stopped), set(biller.bodies.values())) == (0.50, 0.50, {1})


def test_a_model_whose_replies_cannot_be_read_is_not_free(sparring):
    with billing() as biller:
        agent = biller.model("garbled") | {"price": {"input": 10_000, "output": 0}}
        sparring("run", sparring.suite(agent=agent, cases=scripts(20, 1)), "--max-cost", 0.10, code=3)
        assert len(biller.bill) == 1


def test_a_model_that_reports_no_tokens_is_not_free(sparring):
    with billing() as biller:
        suite = sparring.suite(agent=biller.model("uncounted"), cases=scripts(20, 1))
        stopped = sparring("run", suite, "--max-cost", 0.10, "--json", code=3).json
        assert len(biller.bill) < 4
        assert "whose cost was never reported" in stopped["run"]["status_reason"]


def test_a_limit_is_refused_when_a_model_that_is_called_has_no_price(sparring, mock):
    suite = sparring.suite(agent={"model": "openai/agent"}, cases=[one_liner("a", "Hello")])
    refused = sparring("run", suite, "--max-cost", 1, code=2)
    assert 'no price is known for "openai/agent", the agent\'s model' in refused.err
    assert mock.stats()["total"] == 0


def test_the_call_of_a_killed_command_counts_against_the_limit(sparring):
    with billing(lambda model, at: 10) as biller:
        biller.hold_after = 2
        suite = sparring.suite(agent=biller.model("agent"), cases=scripts(4, 5), concurrency=4)
        run = sparring.start("run", suite, "--max-cost", 0.50)
        run_id = run.run_id
        wait_until(lambda: len(biller.bill) == 3)
        run.kill()
        run.wait()
        biller.release.set()
        stopped = sparring("resume", run_id, "--json", code=3).json
        assert (biller.dollars, cost(stopped), stopped["aggregate"]["cost_is_partial"]) == (0.50, 0.40, True)


def test_a_limit_that_resume_adds_to_an_interrupted_run_counts_what_was_spent(sparring):
    with billing(lambda model, at: 10) as biller:
        biller.hold_after = 3
        run = sparring.start("run", sparring.suite(agent=biller.model("agent"), cases=scripts(1, 9)))
        run_id = run.run_id
        wait_until(lambda: len(biller.bill) == 4)
        run.kill()
        run.wait()
        biller.release.set()
        stopped = sparring("resume", run_id, "--max-cost", 0.30, "--json", code=3).json
        assert (len(biller.bill), cost(stopped)) == (4, 0.30)


def test_the_limit_holds_across_replicas_of_which_some_are_killed(sparring):
    replicas = {"orchestrator": 2, "simulator": 2, "judge": 2}
    with (
        billing(lambda model, at: at, 0.02) as biller,
        running_cluster(sparring, replicas, SPARRING_SLOTS=8, SPARRING_ACK_WAIT_SECONDS=1) as cluster,
    ):
        suite = sparring.suite(
            **cast(biller), cases=[it | {"initial_message": it["name"]} for it in talks(20)], concurrency=12
        )
        stopped = cluster.client("run", suite, "--max-cost", 1, "--json", code=3).json
        assert 1 <= biller.dollars < 1.04
        assert (cost(stopped), set(biller.bodies.values())) == (biller.dollars, {1})
        assert "error" not in statuses(stopped)

        biller.hold_after = len(biller.bill) + 10
        run = cluster.client.start("resume", stopped["run"]["id"], "--max-cost", 2, "--json")
        wait_until(lambda: len(biller.bill) > biller.hold_after)
        for replica in ("simulator-0", "simulator-1", "orchestrator-1"):
            cluster.kill_and_restart(replica)
        biller.release.set()
        assert 1.5 < cost(run.finish(3).json).expected <= biller.dollars < 2.04

        finished = cluster.client("resume", stopped["run"]["id"], "--max-cost", 100, "--json").json
        assert statuses(finished) == ["passed"] * 20

        # A run that is going on can be given a limit.
        endless = sparring.suite(
            "endless.yaml", agent=biller.model("agent"), cases=scripts(1, 90), repetitions=200, concurrency=2
        )
        before = biller.dollars
        run_id = cluster.client.start("run", endless).run_id
        stopped = cluster.client("resume", run_id, "--max-cost", 0.05, "--json", code=3).json
        assert (cost(stopped), stopped["run"]["status"]) == (biller.dollars - before, "cancelled")
