import json

from sparring_domain.suite import load_cases
from sparring_resource.catalogue.case_terms import BLOCK
from tests.resource.frontend import refused


async def test_a_case_gets_its_defaults_and_keeps_any_text(api):
    name = "nul \0 🙂 \ufdd0D800"
    made = await api.add_case(
        name, tags=["\0"], description="x" * 5_000_000, user_context_json='{"a": "\\ud800"}'
    )
    case = made.definition
    assert (case.difficulty, case.status, case.first_turn, case.checks[0].scope) == (
        "normal",
        "active",
        "user",
        "last",
    )
    assert await api.GetCase(case_id=name) == made
    assert await api.case_names(tags=["\0"], text="NUL\0") == [name]
    (exported,) = json.loads((await api.ExportCases()).json)["test_cases"]
    assert (exported["name"], exported["user_context"]) == ("nul \0 🙂 \ud800", {"a": "\ud800"})


async def test_a_page_of_large_cases_is_cut_short_and_none_is_lost(api):
    await api.import_cases([{"name": name, "description": "x" * 900_000} for name in "abc"])
    assert len((await api.ListCases()).cases) == 2
    assert await api.case_names() == await api.case_names(status="active") == ["a", "b", "c"]


async def test_a_bad_case_is_refused_at_its_field(api):
    await api.add_case("limit", checks=[{"type": "max_cost_usd", "value_json": "0.5"}])
    for fields, field in (
        ({"difficulty": "Medium"}, "difficulty"),
        ({"max_turns": 0}, "max_turns"),
        ({"weight": float("nan")}, "weight"),
        ({"user_context_json": "{oops"}, "user_context_json"),
        ({"user_context_json": "[1e999]"}, "user_context_json"),
        ({"user_context_json": "[" * 5000}, "user_context_json"),
        ({"metadata_json": "[]"}, "metadata_json"),
        ({"checks": [{"type": "regex", "value_json": '"("'}]}, "checks[0].value_json"),
        ({"checks": [{"type": "python", "value_json": '"check.py:run"'}]}, "checks[0]"),
        (
            {"expected_outcomes": [{"statement": "a"}, {"statement": "b", "expected_json": "1"}]},
            "expected_outcomes",
        ),
    ):
        with refused("INVALID_ARGUMENT", f"case.definition.{field}"):
            await api.add_case("a", **fields)
    with refused("ALREADY_EXISTS", "case.definition.name"):
        await api.add_case("limit")
    with refused("INVALID_ARGUMENT", "filter.status"):
        await api.case_names(status="done")
    with refused("INVALID_ARGUMENT", "page_token"):
        await api.ListCases(page_token="x")
    assert await api.case_names() == ["limit"]


async def test_filters_page_in_order_across_blocks_and_follow_edits(api):
    count = BLOCK + 200
    cases = [
        {"name": f"{n}", "tags": ["even"] * (n % 2 == 0), "difficulty": "normal" if n % 101 else "hard"}
        for n in range(count)
    ]
    cases[-1] |= {"name": "Refunds 退款", "status": "draft", "initial_message": "Where is my Straße?"}
    imported = await api.import_cases(cases)
    assert await api.case_names(500, tags=["even"]) == [str(n) for n in range(0, count, 2)]
    assert await api.case_names(4, tags=["even"], difficulty="hard") == [str(n) for n in range(0, count, 202)]
    for wanted in ({"status": "draft"}, {"text": "STRASSE refund"}, {"text": "退"}):
        assert await api.case_names(**wanted) == ["Refunds 退款"]
    for wanted in ({"text": "refund mouse"}, {"text": "?"}, {"collection": "other"}):
        assert await api.case_names(**wanted) == []
    last = await api.GetCase(case_id=imported.case_ids[-1])
    await api.UpdateCase(case={"id": last.id, "etag": last.etag, "definition": {"status": "archived"}})
    assert await api.case_names(status="draft") == []
    assert await api.case_names(status="archived") == ["Refunds 退款"]


async def test_a_case_must_have_every_tag_of_a_filter_however_many_it_has(api):
    tags = {"few": "abc", "many": "abcdefghijkl", "other": "bcdefghijklm", "one": "a"}
    await api.import_cases([{"name": name, "tags": list(letters)} for name, letters in tags.items()])
    assert await api.case_names(tags=["c", "a", "b"], status="active") == ["few", "many"]
    assert await api.case_names(tags=["a"]) == ["few", "many", "one"]
    assert await api.case_names(tags=["a", "m"]) == []


async def test_an_import_skips_or_overwrites_by_id_and_then_by_name(api):
    first = await api.import_cases([{"name": "a", "id": "1"}, {"name": "b"}, {"name": "c"}])
    again = [{"name": "renamed", "id": "1"}, {"name": "b", "tags": ["new"]}, {"name": "c"}, {"name": "d"}]
    skipped = await api.import_cases(again)
    assert (skipped.created_count, skipped.overwritten_count, skipped.skipped_count) == (1, 0, 3)
    assert await api.case_names() == ["a", "b", "c", "d"]
    overwritten = await api.import_cases(again, on_conflict="overwrite")
    assert (overwritten.created_count, overwritten.overwritten_count, overwritten.skipped_count) == (0, 2, 2)
    assert overwritten.case_ids[:3] == first.case_ids
    assert await api.case_names() == ["renamed", "b", "c", "d"]
    assert (await api.import_cases(again, collection="other")).created_count == 4


async def test_an_import_takes_all_or_nothing_and_reads_no_other_file(api, tmp_path):
    (other := tmp_path / "other.json").write_text('{"name": "from the disk"}')
    for cases, saying in (
        (
            [{"name": "good"}, {"name": "bad", "difficulty": "Medium"}],
            'upload.json:1: [1].difficulty is "Medium"',
        ),
        ({"cases": [str(other)]}, "use a map"),
        ({"cases": str(other)}, "use a map"),
        ([{"name": "a", "checks": [{"type": "python", "value": f"{other}:run"}]}], "a server does not run"),
    ):
        with refused("INVALID_ARGUMENT", "text", saying):
            await api.import_cases(cases)
    with refused("INVALID_ARGUMENT", "format"):
        await api.import_cases([], format="../json")
    assert await api.logged() == b""


async def test_every_text_format_imports(api):
    await api.ImportCases(text="- name: yaml")
    await api.ImportCases(text='{"name": "line 1"}\n{"name": "line 2"}')
    await api.ImportCases(data="Name,Max Turns\ncsv,2\n".encode("utf-16"), format="csv")
    assert await api.case_names() == ["yaml", "line 1", "line 2", "csv"]


async def test_connexitys_cases_come_back_out_as_they_went_in(api, public_data, tmp_path):
    for shape in ("schema-1", "schema-2"):
        folder = public_data / "connexity" / shape
        for file in sorted(folder.iterdir()):
            await api.ImportCases(data=file.read_bytes(), collection=shape)
        text = (await api.ExportCases(filter={"collection": shape})).json
        assert json.loads(text).keys() == {"exported_at", "count", "test_cases"}
        (tmp_path / "export.json").write_text(text)
        assert list(load_cases(tmp_path / "export.json")) == list(load_cases(folder))
        assert (
            await api.ImportCases(text=text, collection=shape, on_conflict="overwrite")
        ).skipped_count == 4
