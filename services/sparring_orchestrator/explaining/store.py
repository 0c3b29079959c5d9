"""Keeps a finished run's findings, for later commands and other replicas."""

import json
from array import array

from sparring.v1.cause_pb2 import Explanation
from sparring_domain.causes.analysis import Findings
from sparring_domain.causes.contrast import Attribution
from sparring_orchestrator.erasures import erasure_stream
from sparring_orchestrator.streams import run_stream
from sparring_runtime.events.database import Database

_LAST_RECORD = """
    SELECT version FROM events WHERE stream = $1 AND type IN ('ConversationRecorded', 'ResultRecorded')
    ORDER BY version DESC LIMIT 1"""
_LOAD = "SELECT causes, places, set_of_slot FROM run_causes WHERE run_id = $1 AND basis = $2"
# An erasure may have begun since the run was read.
_SAVE = """
    INSERT INTO run_causes SELECT $1, $2, $3, $4, $5 WHERE NOT EXISTS (SELECT FROM events WHERE stream = $6)
    ON CONFLICT (run_id) DO UPDATE SET (basis, causes, places, set_of_slot) = ($2, $3, $4, $5)"""


async def last_record(database: Database, run_id: str) -> int:
    """The version of the run's last transcript or result, or 0."""
    return next((version for (version,) in await database.fetch(_LAST_RECORD, run_stream(run_id))), 0)


async def load_findings(database: Database, run_id: str, basis: str) -> Findings | None:
    for causes, places, set_of_slot in await database.fetch(_LOAD, run_id, basis):
        explanation, (sets, examples, suspects, tools) = Explanation.FromString(causes), json.loads(places)
        attribution = Attribution(list(explanation.causes), sets, array("i", set_of_slot), tools)
        return Findings(attribution, examples, suspects, explanation.suspect_count, explanation.grouped_by)
    return None


async def save_findings(database: Database, run_id: str, basis: str, findings: Findings) -> None:
    attribution = findings.attribution
    causes = Explanation(
        causes=attribution.causes, suspect_count=findings.suspect_count, grouped_by=findings.grouped_by
    ).SerializeToString()
    places = json.dumps(
        [attribution.sets, findings.example_slots, findings.suspect_slots, attribution.harmless_tools]
    )
    set_of_slot = array("i", attribution.set_of_slot).tobytes()
    await database.fetch(_SAVE, run_id, basis, causes, places, set_of_slot, erasure_stream(run_id))
