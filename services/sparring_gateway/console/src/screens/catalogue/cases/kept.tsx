/** For screens that make a case, or a monitor's rubric, with a short form of their own. */

import { create } from "@bufbuild/protobuf";
import { Link } from "react-router";
import { messageInWords } from "@/api";
import { readable, splitAt } from "@/format";
import { type Case, type CaseEntry, ExpectedOutcomeSchema } from "@/gen";

/** A case's outcomes that are sentences, one a line. */
export const outcomeLines = (of?: Case) =>
  of?.expectedOutcomes
    .flatMap((it) => (it.expectedJson === undefined ? it.statement.replaceAll("\n", " ") : []))
    .join("\n");

/** Those of the lines, after the case's own that expect a state. */
export const outcomesFrom = (lines: string, of: Case) => [
  ...of.expectedOutcomes.filter((it) => it.expectedJson !== undefined),
  ...splitAt(lines, "\n").map((statement) => create(ExpectedOutcomeSchema, { statement })),
];

const needsJudge = (it: Case) =>
  it.expectedOutcomes.length > 0 ||
  !(
    it.kind.case ||
    it.checks.length ||
    it.expectedToolCalls.length ||
    it.expectedStateJson ||
    it.gradeAnswer
  );

/** Says that a case which was made on another screen is in the catalogue. */
export function keptInWords({ id, definition, warnings }: CaseEntry) {
  const notes = warnings.map(messageInWords);
  if (definition && needsJudge(definition)) notes.unshift("A run needs a judge to decide it.");
  return (
    <>
      <Link to={`/cases/${id}`}>{readable(definition?.name ?? "")}</Link> is now in the catalogue.{" "}
      {notes.join(" ")}
    </>
  );
}
