"""Gives hand-made results the causes that the orchestrator would."""

from copy import copy

from sparring_domain.result_files.causes import work_out_causes


def explained(run, results):
    """Copies of a run and its results, as a report gets them."""
    run, results = copy(run), [copy(it) for it in results]
    if not run.HasField("explanation"):
        for slot, it in enumerate(results):
            it.conversation.conversation_id = f"{slot:032x}"
        for it, cause_ids in zip(results, work_out_causes(run, results), strict=True):
            it.cause_ids[:] = cause_ids
    return run, results
