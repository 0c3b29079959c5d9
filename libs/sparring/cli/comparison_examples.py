"""Fetches the conversations that a comparison's HTML shows, from stored runs and result files."""

from collections.abc import Collection

from sparring.sdk.result_files import RunReader
from sparring.v1.comparison_pb2 import Comparison
from sparring_report.comparison_view import Compared, ConversationKey, Examples, side_by_side


async def with_examples(
    connection: RunReader | None, comparison: Comparison, baseline_file: str = "", candidate_file: str = ""
) -> Compared:
    """A side with no file is a stored run, and needs the connection."""
    pairs = side_by_side(comparison)
    return Compared(
        comparison,
        await _examples(connection, comparison.baseline.id, baseline_file, {old for old, _ in pairs}),
        await _examples(connection, comparison.candidate.id, candidate_file, {new for _, new in pairs}),
    )


async def _examples(
    connection: RunReader | None, run_id: str, file: str, wanted: Collection[ConversationKey]
) -> Examples:
    if file:
        from sparring_report.comparison_examples import read_examples

        return read_examples(file, wanted)
    if not (connection and wanted):
        return Examples({}, 0)
    found = {}
    async for result in connection.results(run_id):
        conversation = result.conversation
        key = ConversationKey(result.case_name, conversation.repetition, conversation.conversation_id)
        if key in wanted:
            found[key] = result
            if len(found) == len(wanted):
                break
    return Examples(found, (await connection.get_run(run_id)).config.judge.pass_threshold)
