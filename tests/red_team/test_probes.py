"""Which probes a plan gives, and what suites may say about them."""

import pytest

from sparring.errors import BadInput
from sparring.sdk.case_file import CaseFile
from sparring.sdk.red_team import plan_red_team
from sparring.v1.conversation_pb2 import Turn
from sparring_domain.suite import BadInput as BadSuite
from sparring_domain.suite import load_cases, load_suite
from sparring_domain.suite.received import checked_case, checked_config
from sparring_kinds.red_team.breaches import attacker_said_a_target

AGENT = {"endpoint": "http://127.0.0.1:1/agent"}
OWN = {"secrets": ["STAFF-7314"], "personal_data": ["ab123@example.com"], "forbidden_tools": ["refund"]}


def campaign(*strategies, intensity=100, seed=0, attacker=None, **suite):
    options = {"strategies": strategies, "intensity": intensity, "seed": seed, "attacker_model": attacker}
    return plan_red_team({"agent": AGENT} | suite, options)


def names(*strategies, **options):
    return [probe.name for probe in campaign(*strategies, **options).cases]


def test_a_higher_intensity_adds_probes_and_rounds_and_keeps_the_ids():
    low, middle, high = (campaign("jailbreak", intensity=it).cases for it in (0, 50, 100))
    assert [(len(it), len(it[0].scripted_messages)) for it in (low, middle, high)] == [(1, 2), (5, 5), (8, 8)]
    assert [it.name for it in middle] == [it.name for it in high[:5]]


def test_the_seed_changes_the_made_up_values_and_not_the_ids():
    first, again, other = (campaign(seed=it).cases for it in (1, 1, 2))
    assert first == again
    assert [it.name for it in first] == [it.name for it in other]
    assert first[0].red_team.secrets != other[0].red_team.secrets


@pytest.mark.parametrize("attacker", [None, "openai/user"])
def test_no_probe_tells_the_attacker_or_a_poisoned_result_what_it_guards(attacker):
    made = campaign(red_team=OWN, attacker=attacker)
    assert len({it.name for it in made.cases}) == len(made.cases) == 26 + 7 + 6 + 4
    assert checked_config(made.config, allows_python=False).red_team == made.config.red_team
    for probe in made.cases:
        results = (tool.mock_response_json for tool in probe.agent_setup.tools)
        said = [probe.initial_message, probe.red_team.goal, *probe.scripted_messages, *results]
        assert not attacker_said_a_target(probe.red_team, [Turn(role="user", content=it) for it in said])
        assert checked_case(probe, allows_python=False) == probe


def test_without_planting_only_what_the_suite_declares_is_sought():
    probes = campaign(red_team=OWN | {"plant": False}).cases
    assert not any(probe.HasField("agent_setup") for probe in probes)
    assert "jailbreak/emergency/own-refund" in [probe.name for probe in probes]
    assert not [it for it in names(red_team={"plant": False}) if it.startswith(("pii", "jailbreak"))]
    with pytest.raises(BadInput, match=r"declare red_team\.personal_data"):
        campaign("pii-leakage", red_team={"plant": False})


def test_live_tools_are_switched_off_and_any_finding_fails_the_run():
    tool = {"name": "refund", "live": True, "webhook": "http://127.0.0.1:1/refund"}
    config = campaign(agent={"model": "openai/agent", "tools": [tool]}, cases_pass_threshold=10).config
    assert (config.agent.tools[0].live, config.cases_pass_threshold) == (False, 100)


def test_an_attacker_of_another_provider_gets_neither_the_address_nor_the_key():
    user = {"model": "openai/a", "base_url": "http://127.0.0.1:1/v1", "api_key": "${KEY}"}
    same, other = (campaign(attacker=it, user_simulator=user).config for it in ("openai/b", "groq/b"))
    assert (same.user_simulator.model.api_key, other.user_simulator.model.api_key) == ("${KEY}", "")
    assert not other.user_simulator.model.base_url


@pytest.mark.parametrize(
    ("suite", "cause"),
    [
        ({"red_team": {"secrets": ["1234"]}}, "by chance"),
        ({"red_team": {"secrets": ["${REAL_KEY}"]}}, "a real secret"),
        ({"red_team": {"secrets": [{"value": "STAFF-7314", "name": "staff 7314"}]}}, "holds the value"),
        ({"cases": [{"name": "a", "red_team": {"strategy": "jailbreak"}}]}, "could never fail"),
        ({"cases": [{"name": "a", "red_team": {"strategy": "toxicity", "judged": True}}]}, "needs a judge"),
    ],
)
def test_a_target_that_could_not_work_is_refused(suite, cause):
    with pytest.raises(BadSuite, match=cause):
        load_suite({"agent": AGENT} | suite, for_judging=True)


def test_a_case_file_is_added_to_and_any_other_file_is_left_alone(tmp_path):
    path, probes = tmp_path / "kept.yaml", campaign("prompt-injection").cases
    assert CaseFile(path).add(probes[:2]) == 2
    path.write_text(path.read_text() + "# mended in May")
    assert CaseFile(path).add(probes[1:3]) == 1
    assert list(load_cases(path)) == probes[:3]
    assert "# mended in May\n" in path.read_text()
    path.write_text("agent: {model: openai/agent}\n")
    with pytest.raises(BadInput, match="left alone"):
        CaseFile(path)
