import { Link } from "react-router";
import { inWords, sentence } from "@/api";
import { readable } from "@/format";
import type { CaseEntry } from "@/gen/sparring/v1/case_service_pb";
import type { Case } from "@/gen/sparring/v1/suite_pb";
import { toast } from "@/ui";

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
export function toastKept({ id, definition, warnings }: CaseEntry) {
  const notes = warnings.map((it) => readable(sentence(inWords(it))));
  if (definition && needsJudge(definition)) notes.unshift("A run needs a judge to decide it.");
  toast(
    <>
      <Link to={`/cases/${id}`}>{readable(definition?.name ?? "")}</Link> is now in the catalogue.{" "}
      {notes.join(" ")}
    </>,
  );
}
