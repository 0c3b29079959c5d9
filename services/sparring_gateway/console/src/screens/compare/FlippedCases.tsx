import { ChevronDown, ChevronRight } from "lucide-react";
import { Link } from "react-router";
import { useQuery } from "@/api";
import { caseLabel, counted, figure, joined, readable, reasonInWords } from "@/format";
import { type CaseComparison, type CaseOutcome, type Comparison, ResultService } from "@/gen";
import { Card, Empty, Loaded, Notice, Pager, Said, SegmentFilter, StatusBadge, Transcript } from "@/ui";
import { conversationPath, usePageOf, useUrlState } from "@/url";

const CASES_A_PAGE = 20;
const MOST_NAMES = 10;
const ORDER = ["regression", "error", "improvement", "unchanged"];
const NONE_OPEN = "-";

const shareOf = (outcome?: CaseOutcome) => (outcome?.passes ?? 0) / (outcome?.tries || 1);
const swing = (it: CaseComparison) => Math.abs(shareOf(it.candidate) - shareOf(it.baseline));
const keyOf = (it: CaseComparison) => it.caseId || it.caseName;

export function someNames(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMES).map(caseLabel).join(", ");
  return names.length > MOST_NAMES ? `${shown} and ${figure(names.length - MOST_NAMES)} more` : shown;
}

function inWords(outcome?: CaseOutcome): string {
  const { tries, passes, score, errors } = outcome ?? {};
  const parts = [
    tries && `${passes}/${tries} passed`,
    score !== undefined && `score ${figure(score)}`,
    errors && counted(errors, "error"),
  ];
  return joined(parts, ", ") || "no result";
}

export function FlippedCases({ comparison }: { comparison: Comparison }) {
  const url = useUrlState();
  // The address may hold a filter that fitted other runs.
  const status = comparison.cases.find((it) => it.status === url.get("status"))?.status;
  const cases = comparison.cases
    .filter((it) => (status ? it.status === status : it.status !== "unchanged"))
    .sort((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status) || swing(b) - swing(a));
  const { shown, paging, next } = usePageOf(cases, CASES_A_PAGE);
  const opened = url.get("case") || (shown[0] && keyOf(shown[0]));
  const options = ORDER.flatMap((value) => {
    const count = comparison.cases.filter((it) => it.status === value).length;
    return count ? [{ value, label: counted(count, value, value === "unchanged" ? value : undefined) }] : [];
  });
  const unpaired = (side: string, names: string[]) =>
    names.length > 0 && (
      <p className="pager muted small">
        Only in the {side}: {someNames(names)}
      </p>
    );
  const filter = <SegmentFilter name="status" label="Which cases" none="All that moved" options={options} />;
  return (
    <Card title="Cases" actions={filter} flush>
      {!shown.length && (
        <Empty title={comparison.cases.length ? "No case moved" : "The runs share no case"}>
          {comparison.cases.length
            ? "Choose the unchanged ones above to read them side by side."
            : "Cases are paired by id, or else by name. Choose two runs of the same suite."}
        </Empty>
      )}
      {shown.map((it) => {
        const isOpen = keyOf(it) === opened;
        const Chevron = isOpen ? ChevronDown : ChevronRight;
        return (
          <div key={keyOf(it)} className="compare-case">
            <button
              type="button"
              aria-expanded={isOpen}
              onClick={() => url.select({ case: isOpen ? NONE_OPEN : keyOf(it) })}
            >
              <Chevron aria-hidden />
              <StatusBadge status={it.status} />
              <strong className="grow">{caseLabel(it.caseName)}</strong>
              <span className="muted small">
                {inWords(it.baseline)} → {inWords(it.candidate)}
              </span>
            </button>
            {isOpen && (
              <div className="compare-sides">
                <Side name="Baseline" runId={comparison.baseline?.id} outcome={it.baseline} />
                <Side name="Candidate" runId={comparison.candidate?.id} outcome={it.candidate} />
              </div>
            )}
          </div>
        );
      })}
      <Pager paging={paging} next={next} />
      {unpaired("baseline", comparison.onlyInBaseline)}
      {unpaired("candidate", comparison.onlyInCandidate)}
    </Card>
  );
}

function Side({ name, runId = "", outcome }: { name: string; runId?: string; outcome?: CaseOutcome }) {
  const ref = { runId, conversationId: outcome?.conversationId ?? "" };
  const query = useQuery(ResultService.method.getResult, ref, { enabled: !!ref.conversationId });
  const result = query.data?.result;
  return (
    <section className="stack tight" aria-label={name}>
      <div className="row">
        <strong>{name}</strong>
        {result && <StatusBadge status={result.status} />}
        <span className="grow" />
        {result && (
          <Link className="small" to={conversationPath(ref)}>
            {(outcome?.tries ?? 0) > 1 ? `Open repetition ${outcome?.repetition}` : "Open it"}
          </Link>
        )}
      </div>
      {ref.conversationId ? (
        <Loaded query={query} what="the conversation">
          {({ result, reasons, reasons: [deciding] }) => (
            <>
              {deciding && (
                <Notice tone="bad" title={readable(reasonInWords(deciding.headline))}>
                  {deciding.detail && <Said text={deciding.detail} limit={300} />}
                </Notice>
              )}
              {result?.outcome.case === "error" && (
                <Notice tone="unsure">
                  <Said text={result.outcome.value.message} limit={300} />
                </Notice>
              )}
              <div className="compare-chat" tabIndex={0}>
                <Transcript
                  label={`${name}’s transcript`}
                  turns={result?.transcript ?? []}
                  blamed={reasons.flatMap((it) => it.turns)}
                />
                {!result?.transcript.length && <p className="muted">No transcript was recorded.</p>}
              </div>
            </>
          )}
        </Loaded>
      ) : (
        <p className="muted">This run has no result for the case.</p>
      )}
    </section>
  );
}
