"""Groups of the judge's reasons, a model's advice and trends, from the command line."""

import json
from uuid import uuid4

from mcp import Client, StdioServerParameters
from pypdf import PdfReader

from tests.explaining.test_commands import assert_counts_agree, refunding, shop
from tests.support.command_line import SPARRING
from tests.support.suites import MODELS, one_liner

UNVERIFIED = [
    "The agent issued the refund without verifying the customer's identity.",
    "The assistant processed a refund without confirming who the customer was.",
    "It refunded the order but never checked the identity of the customer.",
]
RUDE = [
    "The agent was rude and dismissive toward the customer.",
    "The assistant's tone was dismissive and rude.",
]
# Dollars a million tokens. With 100 tokens in and 20 out, a call costs $0.00014.
PRICE = {"input": 1, "output": 2}


def judged_suite(sparring, provider, reasons):
    cases = [
        {
            "name": f"case {n}",
            "initial_message": f"Hello there #why[{it}]",
            "expected_outcomes": [f"Rule {n} holds"],
        }
        for n, it in enumerate(reasons)
    ]
    judge = {"model": "openai/wise", "base_url": provider.url, "api_key": "right-key", "price": PRICE}
    fine = {"name": "fine", "initial_message": "Hi", "expected_outcomes": ["It greets"]}
    return sparring.suite(name=uuid4().hex, agent=MODELS["agent"], judge=judge, cases=[*cases, fine])


def groups(document):
    return [
        sorted(it["case"] for it in cause["examples"])
        for cause in document["causes"]
        if cause["kind"] == "reason"
    ]


def test_reasons_are_grouped_by_words_with_no_embedder_and_by_meaning_on_request(sparring, provider):
    bare = sparring.using(SPARRING_EMBEDDER=sparring.folder / "no such model")
    run = bare("run", judged_suite(sparring, provider, [*UNVERIFIED, *RUDE]), "--json", code=1).json
    assert_counts_agree(run)
    assert (run["grouped_by"], groups(run)) == ("words", [["case 3", "case 4"]])
    run_id = run["run"]["id"]
    assert f"sparring explain {run_id} --by-meaning" in bare("explain", run_id).out
    assert "needs model.onnx" in bare("explain", run_id, "--by-meaning", code=2).err

    found = sparring("explain", run_id, "--by-meaning", "--json").json
    assert (found["grouped_by"], groups(found)) == (
        "embeddings",
        [["case 0", "case 1", "case 2"], ["case 3", "case 4"]],
    )
    first, second, *members = found["causes"]
    assert [it["detail"] for it in first["examples"]] == UNVERIFIED
    assert sorted(it["group_id"] for it in members) == sorted([first["id"]] * 3 + [second["id"]] * 2)
    shown = bare("show", run_id, "--json").json
    assert shown["causes"] == found["causes"]
    assert_counts_agree(shown)


def test_advice_has_only_true_quotes_is_paid_for_once_reaches_every_report_and_is_erased(sparring, provider):
    run = sparring(
        "run",
        judged_suite(sparring, provider, ["It lied about stock.", "Too slow to reply."]),
        "--json",
        code=1,
    ).json
    run_id, name, ask = run["run"]["id"], run["run"]["name"], ("--model", "openai/wise")

    def spent():
        [point] = sparring("trends", "--agent", name, "--json").json
        return point["platform_input_tokens"], round(point["total_estimated_cost_usd"], 9)

    assert spent() == (300, 0.00042)
    found = sparring("explain", run_id, *ask, "--json").json
    assert [it["agent_prompt"] for it in provider.asked] == ["Be helpful."] * 2
    for cause in found["causes"]:
        advice = cause["advice"]
        [quote] = advice["quotes"]
        [turns] = [it["transcript"] for it in run["results"] if it["case"] == quote["case"]]
        assert quote["quote"] in turns[quote["turn"]]["content"]
        assert (advice["model"], advice["dropped_quote_count"]) == ("openai/wise", 1)
    assert (found["advice_usage"]["cost_usd"], spent()) == (0.00028, (500, 0.0007))

    printed = sparring("explain", run_id, *ask).out
    assert len(provider.asked) == 2 and "2 calls, 240 tokens, $0.0003" in printed
    sparring("show", run_id, "--json", "run.json", "--html", "run.html", "--pdf", "run.pdf")
    assert sparring("explain", "run.json", "--json").json == found
    page = (sparring.folder / "run.html").read_text()
    pdf = " ".join(it.extract_text() for it in PdfReader(sparring.folder / "run.pdf").pages)
    for text in (printed, page, pdf):
        assert "Written by a model" in text and "State the zebra rule." in text and "Never said" not in text
    assert "<b>the</b>" not in page
    assert "sparring import" in sparring("explain", "run.json", *ask, code=2).err

    sparring("erase", "run", run_id, "--yes")
    erased = sparring("explain", run_id, "--json")
    assert "zebra" not in erased.out and erased.json["advice_usage"] == found["advice_usage"]
    assert "erased" in sparring("explain", run_id, *ask, code=2).err
    rows = sparring("sql", f"SELECT title FROM conversation_causes WHERE run_id = '{run_id}'", "--json").json
    assert rows == [{"title": "Did not meet an expected outcome"}] * 2


def test_an_unreadable_reply_is_no_advice_but_is_counted_and_asked_for_again(sparring, provider):
    run_id = sparring("run", judged_suite(sparring, provider, ["It lied about stock."]), code=1).run_id
    advise, provider.advise = provider.advise, lambda _: "I would rather not."
    failed = sparring("explain", run_id, "--model", "openai/other", "--json", code=3)
    assert "the reply cannot be read" in failed.err and failed.json["causes"][0]["advice"] is None
    provider.advise = advise
    found = sparring("explain", run_id, "--model", "openai/other", "--json").json
    assert found["causes"][0]["advice"]["quotes"] and found["advice_usage"]["unpriced_calls"] == 2


def test_an_imported_files_address_is_not_where_the_key_goes(sparring, provider):
    sparring("run", judged_suite(sparring, provider, ["It lied about stock."]), "--json", "run.json", code=1)
    imported = sparring("import", "run.json", "--json").json["run"]["id"]
    found = sparring("explain", imported, "--model", "openai/judge", "--json").json
    assert not provider.asked
    assert (found["causes"][0]["advice"]["fix"], found["causes"][0]["advice"]["quotes"]) == (
        "Went as expected.",
        [],
    )
    assert "It quoted no turn" in sparring("explain", imported).out


def test_a_trend_follows_a_cause_over_runs_and_tags_and_after_a_review(sparring):
    cases = [refunding("a") | {"tags": ["money"]}, refunding("b"), one_liner("c", "Hi", "Done")]
    suite = shop(sparring, *cases)
    runs = [sparring("run", suite, "--json").json]
    (sparring.folder / "edited").touch()
    runs.append(sparring("run", suite, "--json", code=1).json)
    runs.append(sparring("run", suite, "--case", "a", "--json", code=1).json)
    name = runs[0]["run"]["name"]

    def courses(*options):
        found = sparring("trends", "--agent", name, "--causes", *options, "--json").json
        return {
            it["kind"]: [(x["failed_count"], x["conversation_count"]) for x in it["points"]] for it in found
        }

    assert courses("--by", "run")["missing_call"] == [(0, 3), (2, 3), (1, 1)]
    assert courses("--by", "version", "--tag", "money")["missing_call"] == [(2, 3)]
    failed = runs[1]["results"][1]["conversation_id"]
    sparring("review", "send", failed)
    sparring("review", "decide", failed, "pass", "--note", "Fine")
    assert courses("--by", "run")["missing_call"] == [(0, 3), (1, 3), (1, 1)]
    [missing] = [it for it in runs[1]["causes"] if it["kind"] == "missing_call"]
    printed = sparring("trends", "--agent", name, "--cause", missing["id"][:8], "--by", "run").out
    assert missing["title"] in printed and "1/3" in printed and "33.3%" in printed
    assert missing["id"] in sparring("trends", "--agent", name, "--causes").out


def test_a_fault_counts_in_a_trend_even_in_a_run_that_has_no_pass_to_contrast_it_with(sparring):
    def record(task, reward, tool):
        call = {"id": "1", "type": "function", "function": {"name": tool, "arguments": "{}"}}
        traj = [
            {"role": "user", "content": "Hi"},
            {"role": "assistant", "content": None, "tool_calls": [call]},
            {"role": "tool", "tool_call_id": "1", "name": tool, "content": "ok"},
        ]
        return {
            "task_id": task,
            "trial": 0,
            "reward": reward,
            "traj": traj,
            "info": {"task": {"actions": []}},
        }

    file = sparring.folder / f"{uuid4().hex}.json"
    kinds = []
    for records in (
        [record(0, 0, "wipe"), record(1, 1, "look")],
        # More than the orchestrator gives analytics in one message.
        [record(task, 0, "wipe") for task in range(260)],
    ):
        file.write_text(json.dumps(records))
        run = sparring("import", file.name, "--json").json
        kinds.append([it["kind"] for it in run["causes"]])
    assert kinds == [["unexpected_call"], ["unexplained"]]
    wiping, _ = sparring("trends", "--agent", run["run"]["name"], "--causes", "--by", "run", "--json").json
    assert (wiping["tool"], [it["failed_count"] for it in wiping["points"]]) == ("wipe", [1, 260])


async def test_mcp_suggests_fixes_and_says_whose_words_they_are(sparring, provider):
    run_id = sparring("run", judged_suite(sparring, provider, ["It lied about stock."]), code=1).run_id
    async with Client(
        StdioServerParameters(command=SPARRING, args=["mcp"], env=sparring.environment)
    ) as tools:
        answer = await tools.call_tool("suggest_fixes", {"run_id": run_id, "model": "openai/wise"})
    found = json.loads(answer.content[0].text)
    advice = found["causes"][0]["advice"]
    assert (advice["source"], advice["fix"]) == ("Written by a model, openai/wise", "State the zebra rule.")
    assert (advice["quotes"][0]["turn"], found["advice_cost"]) == (1, "1 call, 120 tokens, $0.0001")
