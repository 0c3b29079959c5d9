"""Makes causes of the judge's reasons and failure codes that say the same, and of like checks."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sparring_domain.causes.contrast import Attribution
from sparring_domain.causes.symptoms import CauseKind, Pattern, Weight
from sparring_domain.causes.tally import Tally
from sparring_domain.causes.wordings import Wording, Wordings
from sparring_domain.wording import shorten
from sparring_runtime.hosting.refusals import Refusal

logger = logging.getLogger("sparring.causes")

_MOST_GROUPS = 30
_MOST_MEMBERS = 200
# Of codes, and again of reasons: the commonest. The rest stay grouped by their words.
_MOST_EMBEDDED = 300
_FEWEST_LIKE_CHECKS = 3
_CODES_NAMED = 4
_TITLE_WIDTH = 200
# A group with this share of its failures in common with a larger one tells nothing new.
_SAME_FAILURES = 0.8


class Group(NamedTuple):
    pattern: Pattern
    member_ids: frozenset[str]
    # By slot, for passes too.
    weights: dict[int, Weight]
    failed_slots: frozenset[int]


def group_reasons(wordings: Wordings, *, is_asked_for: bool = False) -> tuple[list[Group], str]:
    """The groups, and how they were found. Blocks.

    Only if it `is_asked_for` may the embedder be downloaded, or be a provider's.
    """
    pools = [
        sorted((it for it in wordings.all if it.is_code == is_code), key=lambda it: -it.count)
        for is_code in (True, False)
    ]
    alike, method = [[it] for pool in pools for it in pool], ""
    if any(len(pool) > 1 for pool in pools):
        found = _by_meaning(pools, is_asked_for)
        alike, method = found or alike, "embeddings" if found else "words"
    return _worth_listing(alike, wordings), method


def group_checks(tally: Tally) -> list[Group]:
    """Those that differ only in a number or an id."""
    templates = [it.template() for it in tally.patterns]
    slots: defaultdict[Pattern, set[int]] = defaultdict(set)
    members: defaultdict[Pattern, set[int]] = defaultdict(set)
    for slot, profile in enumerate(tally.profile_of_slot if any(templates) else ()):
        for place, _ in tally.profiles[profile].shown:
            if template := templates[place]:
                slots[template].add(slot)
                members[template].add(place)
    return [
        Group(
            template,
            frozenset(tally.patterns[it].id for it in places),
            dict.fromkeys(slots[template], Weight.DECISIVE),
            frozenset(it for it in slots[template] if not tally.profiles[tally.profile_of_slot[it]].passed),
        )
        for template, places in members.items()
        if len(places) >= _FEWEST_LIKE_CHECKS
    ]


def _by_meaning(pools: Sequence[Sequence[Wording]], is_asked_for: bool) -> list[list[Wording]] | None:
    # Most runs have nothing to compare, and start sooner without these.
    from sparring_domain.causes.meaning import any_embedder, embedder_at_hand, same_in_meaning

    alike: list[list[Wording]] = []
    try:
        if not (embedder := any_embedder() if is_asked_for else embedder_at_hand()):
            return None
        for pool in filter(None, pools):
            texts = [it.text for it in pool[:_MOST_EMBEDDED]]
            groups = same_in_meaning(embedder, texts, are_codes=pool[0].is_code)
            alike += [[pool[place] for place in group] for group in groups]
            alike += [[it] for it in pool[_MOST_EMBEDDED:]]
    except Refusal as refusal:
        level = logging.WARNING if is_asked_for else logging.DEBUG
        logger.log(level, "the judge's reasons are grouped by their words alone: %s", refusal)
        return None
    return alike


def _worth_listing(alike: Sequence[Sequence[Wording]], wordings: Wordings) -> list[Group]:
    """Those that span cases, and that are not just one outcome or metric under another name."""
    failures_of: defaultdict[str, set[int]] = defaultdict(set)
    for member_id, slots in wordings.failed_slots.items():
        failures_of[member_id].update(slots)
    kept: list[Group] = []
    for group in sorted(filter(None, map(_group, alike)), key=lambda it: -len(it.failed_slots)):
        own = group.failed_slots
        if any(own == failures_of[it] for it in group.member_ids):
            continue
        if all(len(own & it.failed_slots) < _SAME_FAILURES * len(own | it.failed_slots) for it in kept):
            kept.append(group)
        if len(kept) == _MOST_GROUPS:
            break
    return kept


def _group(wordings: Sequence[Wording]) -> Group | None:
    uses = [use for it in wordings for use in it.uses()]
    if len({case for _, case, has_failed, _ in uses if has_failed}) < 2:
        return None
    if wordings[0].is_code:
        codes = [it.text for it in sorted(wordings, key=lambda it: -it.count)]
        general = "The judge gave like failure codes"
        title = f"The judge's failure code: {', '.join(codes[:_CODES_NAMED])}"
        title += " and the like" * (len(codes) > _CODES_NAMED)
    else:
        general = "The judge gave like reasons"
        title = f'The judge gave reasons like "{shorten(wordings[0].text, _TITLE_WIDTH)}"'
    return Group(
        Pattern(CauseKind.REASON, general, "", wordings[0].text, title),
        frozenset(member for it in wordings for member in it.member_ids),
        # The greatest weight comes last, and stays.
        {slot: weight for slot, _, _, weight in sorted(uses, key=lambda it: it[3])},
        frozenset(slot for slot, _, has_failed, _ in uses if has_failed),
    )


def mark_members(attribution: Attribution, groups: Sequence[Group], tally: Tally) -> None:
    """Ties each listed group to its members. One that a group wholly covers goes behind the other causes."""
    causes, by_id = attribution.causes, {it.pattern.id: it for it in groups}
    if not (listed := [(place, by_id[it.id]) for place, it in enumerate(causes) if it.id in by_id]):
        return
    # For each cause, the causes that all its failures show too.
    always: dict[int, set[int]] = {}
    for number in set(attribution.set_of_slot):
        if not tally.profiles[number].passed:
            for place in (shown := set(attribution.sets[number])):
                always[place] = always.get(place, shown) & shown
    for place, group in listed:
        causes[place].member_ids.extend(sorted(group.member_ids)[:_MOST_MEMBERS])
        # Members beyond the most causes that are listed stand under their general title.
        is_of_checks = group.pattern.kind != CauseKind.REASON
        members = group.member_ids | ({group.pattern.general().id} if is_of_checks else set())
        for other, cause in enumerate(causes):
            if cause.id in members and place in always[other] and not cause.group_id:
                cause.group_id = group.pattern.id
    order = sorted(
        range(len(causes)),
        key=lambda it: (causes[it].kind == CauseKind.UNEXPLAINED, bool(causes[it].group_id)),
    )
    places = {old: new for new, old in enumerate(order)}
    attribution.causes = [causes[it] for it in order]
    attribution.sets = [sorted(places[it] for it in shown) for shown in attribution.sets]
