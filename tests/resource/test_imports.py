import json

from tests.resource.frontend import Frontend, refused
from tests.resource.test_references import GRAPH
from tests.support.hosted import new_caller


def files(**contents):
    return [{"name": name.replace("_", "."), "content": text.encode()} for name, text in contents.items()]


async def placed(api):
    return [(it.collection, it.definition.name) for it in (await api.ListCases()).cases]


async def test_an_export_of_several_collections_is_imported_anywhere(api):
    for collection in ("", "web", "app"):
        await api.import_cases(
            [{"name": "refund", "id": "r", "initial_message": collection}], collection=collection
        )
    await api.CreateScenario(scenario={"name": "hello", "graph_json": json.dumps(GRAPH)})
    await api.add_case("follower", scenario={"scenario_id": "hello"}, initial_message=None)
    exported = (await api.ExportCases()).json
    assert (await api.ImportCases(text=exported, on_conflict="overwrite")).skipped_count == 4

    other = Frontend(api.host, new_caller())
    await other.ImportCases(text=exported)
    assert await placed(other) == await placed(api)
    await other.ImportCases(text=exported, collection="one")
    assert await other.case_names(collection="one") == ["refund", "refund (web)", "refund (app)", "follower"]


async def test_several_files_are_taken_together_and_a_fault_names_its_own_file(api):
    sheet, listed = "Frage;Antwort\nWo?;Hier\n", "- {name: b, initial_message: Hi}\n"
    columns = {"Frage": "question", "Antwort": "expected_answer"}
    with refused("INVALID_ARGUMENT", "files", saying="bad.yaml:1"):
        await api.ImportCases(
            files=files(fragen_csv=sheet, bad_yaml="- {name: c, weight: x}"), columns=columns
        )
    assert not await api.case_names()
    await api.ImportCases(files=files(fragen_csv=sheet, more_yml=listed), columns=columns)
    first, second = (it.definition for it in (await api.ListCases()).cases)
    assert (first.initial_message, first.expected_answer, second.name) == ("Wo?", "Hier", "b")


async def test_golden_answers_are_imported_from_files(api):
    sheet = "question,expected_answer\nWhen?,Now\n"
    with refused("INVALID_ARGUMENT", "files", saying="more.yaml"):
        await api.ImportGoldenCases(files=files(a_csv=sheet, more_yaml="- {question: Why?}"))
    added = await api.ImportGoldenCases(
        files=files(a_csv=sheet, b_jsonl='{"question":"Who?","expected_answer":"We"}')
    )
    assert added.created_count == 2
    assert [it.question for it in (await api.ListGoldenCases()).golden_cases] == ["When?", "Who?"]


async def test_a_search_finds_any_part_of_a_word_and_a_tag_in_any_letter_case(api):
    await api.add_case("Refunds", tags=["Billing"], initial_message="Rückerstattung 返金してください")
    await api.add_case("other", tags=["billing", "x"], initial_message="fun undo")
    for text in ("FUND", "erstatt", "ck", "返金", "efu ung"):
        assert await api.case_names(text=text) == ["Refunds"], text
    assert not await api.case_names(text="funds_x undone")
    assert await api.case_names(tags=["BILLING"]) == ["Refunds", "other"]
    assert await api.case_names(tags=["BILLING", "X"], text="u") == ["other"]
