"""A case, and many of them stored at once."""

import asyncio
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from itertools import count

from sparring.v1.case_service_pb2 import CaseEntry, CaseFilter
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import one_of, quoted
from sparring_domain.suite.names import DIFFICULTIES, STATUSES
from sparring_domain.wording import shorten
from sparring_providers.models.masking import HIDDEN
from sparring_resource.catalogue import Edit, Kind, check_name
from sparring_resource.catalogue.case_terms import Terms, terms_of_filter
from sparring_resource.catalogue.leaks import mask_cases
from sparring_resource.kinds.scenario import SCENARIO, scenario_used_by
from sparring_runtime.hosting.refusals import invalid

_NEVER_CHECKED = ("description", "sealed_keys")
_MOST_TERMS = 100
_LONGEST_SUFFIX = 40
_CASES_BETWEEN_PAUSES = 500


class CaseKind(Kind[CaseEntry]):
    name = "case"
    message = CaseEntry
    output_only = ("warnings",)

    def names(self, entry: CaseEntry) -> Mapping[str, str]:
        names = {"definition.name": _name_key(entry.collection, entry.definition)}
        if entry.definition.id:
            names["definition.id"] = _id_key(entry.collection, entry.definition)
        return names

    def uses(self, entry: CaseEntry) -> Iterable[str]:
        return scenario_used_by(entry.definition)

    async def validate(self, edit: Edit, entry: CaseEntry) -> None:
        if entry.collection:
            check_name(entry.collection, "case.collection")
        if entry.definition.sealed_keys and not _is_still_masked(entry.definition):
            # The key has been put back, so the case need not become a draft.
            entry.definition.ClearField("sealed_keys")
        entry.definition.CopyFrom(edit.admission.case(edit.caller, entry.definition, "case.definition"))

    async def link(self, edit: Edit, entry: CaseEntry, previous: CaseEntry | None) -> None:
        await SCENARIO.point(edit, entry.definition, "case.definition")
        await mask_cases(edit, [entry.definition])

    async def unlink(self, edit: Edit, entry: CaseEntry) -> None:
        from sparring_resource.kinds.case_set import EVERY_CASE, SET

        stored = await SET.named(edit, EVERY_CASE)
        if entry.id in SET.uses(stored):
            emptied = copy(stored)
            emptied.ClearField("members")
            edit.put(SET, emptied, stored)

    async def put_all(
        self, edit: Edit, collections: Sequence[str], cases: Sequence[Case], *, overwrite: bool
    ) -> list[CaseEntry]:
        """An entry for each valid case. Existing cases of its collection are matched by id, then by name."""
        cases = await SCENARIO.link_pulled(edit, cases, overwrite=overwrite)
        await mask_cases(edit, cases)
        placed = list(zip(collections, cases, strict=True))
        by_id = await edit.by_names(
            self, [_id_key(collection, case) for collection, case in placed if case.id]
        )
        by_name = await edit.by_names(self, [_name_key(*it) for it in placed])
        met_by_id = {entry.id for entry in by_id.values()}
        entries = []
        for done, (collection, case) in enumerate(placed, 1):
            namesake = by_name.get(_name_key(collection, case))
            if overwrite and namesake and namesake.id in met_by_id:
                namesake = None
            previous = by_id.get(_id_key(collection, case)) or namesake
            if previous and not overwrite:
                entries.append(previous)
            else:
                entries.append(CaseEntry(collection=collection, definition=case))
                edit.put(self, entries[-1], previous)
            if done % _CASES_BETWEEN_PAUSES == 0:
                await asyncio.sleep(0)
        return entries


CASE = CaseKind()


def filter_terms(workspace: str, wanted: CaseFilter) -> Terms | None:
    for field, known in (("difficulty", DIFFICULTIES), ("status", STATUSES)):
        if (value := getattr(wanted, field)) and value not in known:
            raise invalid(f"filter.{field}", f"is {quoted(value)}; use {one_of(known)}")
    terms = terms_of_filter(workspace, wanted)
    if terms and len(wanted.tags) + len(terms.patterns) > _MOST_TERMS:
        raise invalid("filter", f"has more than {_MOST_TERMS} tags and words")
    return terms


def tell_apart(entries: Sequence[CaseEntry]) -> None:
    """Of those with one name or id, the oldest keeps it, and the others add their collections' names."""
    oldest_first = sorted(entries, key=lambda it: it.created_at.ToNanoseconds())
    for key in ("name", "id"):
        taken, seen = {getattr(it.definition, key) for it in entries}, set()
        for entry in oldest_first:
            if (text := getattr(entry.definition, key)) and text in seen:
                own = shorten(entry.collection or "no collection", _LONGEST_SUFFIX)
                stem = shorten(text, limits.NAME_LENGTH - 2 * _LONGEST_SUFFIX)
                choices = (f"{stem} ({own}{f' {number}' * (number > 1)})" for number in count(1))
                taken.add(free := next(it for it in choices if it not in taken))
                setattr(entry.definition, key, free)
            seen.add(text)


def _is_still_masked(case: Case) -> bool:
    """A draft's description tells of the mask, and so does not count."""
    return any(HIDDEN in str(value) for field, value in case.ListFields() if field.name not in _NEVER_CHECKED)


def _name_key(collection: str, case: Case) -> str:
    return f"\0name\0{collection}\0{case.name}" if collection else case.name


def _id_key(collection: str, case: Case) -> str:
    return f"\0id\0{collection}\0{case.id}"
