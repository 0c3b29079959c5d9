import { Play, Square } from "lucide-react";
import { Link, useParams } from "react-router";
import { change, isOutage, sentence, useQuery } from "@/api";
import { ABSENT, capitalised, caseLabel, counted, dollars, figure, readable, signed } from "@/format";
import type { BisectConfirmation_Side, Edit } from "@/gen/sparring/v1/bisect_pb";
import { type Bisect, BisectService } from "@/gen/sparring/v1/bisect_service_pb";
import { ActionButton, Card, Diff, FormDialog, Loaded, Meter, Notice, Page, PendingPage, Stat } from "@/ui";
import { comparePath, runPath } from "@/url";
import { LimitFields, limitsOf } from "./LimitFields";
import { BisectStatus, headline, isSearching } from "./status";

const { getBisect, cancelBisect, resumeBisect } = BisectService.method;
const LIVE_MS = 1000;

export function BisectPage() {
  const { bisectId = "" } = useParams();
  const query = useQuery(
    getBisect,
    { bisectId },
    {
      refetchInterval: ({ state: { data, error } }) =>
        (error ? isOutage(error) : data?.status === "running") && LIVE_MS,
    },
  );
  const bisect = query.data;
  if (!bisect)
    return <PendingPage title="Bisect" trail={[{ label: "Compare", to: "/compare" }]} query={query} />;
  const actions = (
    <>
      {bisect.status === "running" && (
        <ActionButton icon={Square} needs={cancelBisect} action={() => change(cancelBisect, { bisectId })}>
          Cancel
        </ActionButton>
      )}
      {bisect.canResume && !bisect.owner && (
        <FormDialog
          label="Go on"
          submit="Resume"
          button={{ icon: Play }}
          needs={resumeBisect}
          onSubmit={(values) => change(resumeBisect, { bisectId, ...limitsOf(values) })}
        >
          <p>What it has spent counts towards these limits. No replay is made twice.</p>
          <LimitFields budget={bisect.budget} maxCostUsd={bisect.maxCostUsd} />
        </FormDialog>
      )}
    </>
  );
  return (
    <Page
      title="Which edit broke it?"
      trail={[{ label: "Compare", to: comparePath(bisect.baselineRunId, bisect.candidateRunId) }]}
      badges={<BisectStatus bisect={bisect} />}
      subtitle={`${counted(bisect.edits.length, "edit")}, ${counted(bisect.regressedCaseCount, "regressed case")}`}
      actions={actions}
    >
      <Loaded query={query}>{() => <Conclusion bisect={bisect} />}</Loaded>
      <Figures bisect={bisect} />
      <Edits bisect={bisect} />
    </Page>
  );
}

function Conclusion({ bisect }: { bisect: Bisect }) {
  const { summary, statusReason, culprits, errorCount, lastError } = bisect;
  const stop = statusReason === "interrupted" ? "the command that ran it has ended" : statusReason;
  const tone = isSearching(bisect) ? "info" : culprits.length ? "good" : "unsure";
  return (
    <>
      <Notice role="status" tone={tone} title={headline(bisect)}>
        {summary} {isSearching(bisect) ? "It goes on if you leave." : stop && sentence(`It stopped: ${stop}`)}
      </Notice>
      {errorCount > 0 && (
        <Notice
          tone="unsure"
          title={`${counted(errorCount, "replay")} ended in an error, which is no evidence`}
        >
          {readable(lastError)}
        </Notice>
      )}
    </>
  );
}

function Figures({ bisect: { replayCount, budget, confirmation, costNanoUsd } }: { bisect: Bisect }) {
  const used = <Meter label="Replays used" total={budget} parts={[{ value: replayCount, tone: "info" }]} />;
  const side = (label: string, it?: BisectConfirmation_Side) => (
    <Stat label={label} value={it ? `${it.passes} of ${it.replays} passed` : ABSENT}>
      {it ? <Link to={runPath(it.runId)}>Read fresh replays</Link> : "Once an edit is confirmed"}
    </Stat>
  );
  return (
    <div className="stats">
      <Stat label="Replays" value={figure(replayCount)} bar={used}>
        Of at most {figure(budget)}
        {costNanoUsd > 0 && `, for ${dollars(Number(costNanoUsd) / 1e9)}`}
      </Stat>
      {side("The candidate as it is", confirmation?.candidate)}
      {side("With the edits undone", confirmation?.undone)}
      <Stat label="Undoing gains" value={confirmation ? `${signed(100 * confirmation.gain)} points` : ABSENT}>
        {confirmation &&
          `95% interval ${figure(100 * confirmation.low)} to ${figure(100 * confirmation.high)}`}
      </Stat>
    </div>
  );
}

const marked = (sign: string, text: string) =>
  text ? text.split("\n").map((line) => `${sign} ${line}`) : [];

function EditDiff({ edit, note }: { edit: Edit; note?: string }) {
  const lines = [...marked("-", edit.removed), ...marked("+", edit.added)];
  return (
    <div className="stack tight">
      <p>
        <strong>{capitalised(readable(edit.title))}</strong> <span className="muted">{note}</span>
      </p>
      {lines.length > 0 && <Diff diff={lines.join("\n")} />}
    </div>
  );
}

function Edits({ bisect: { culprits, suspects, edits } }: { bisect: Bisect }) {
  const isShared = (group: number) => culprits.filter((it) => it.group === group).length > 1;
  const hasGroups = culprits.some((it) => it.group > 0);
  const diffs = (shown: Edit[]) => (
    <div className="stack">
      {shown.map((edit, place) => (
        <EditDiff key={place} edit={edit} />
      ))}
    </div>
  );
  return (
    <>
      {culprits.length > 0 && (
        <Card title="At fault">
          <div className="stack">
            {culprits.map(({ edit, group, caseName }, place) => {
              const together = hasGroups
                ? ` with the rest of group ${group + 1}`
                : " together with the others";
              const note = `· breaks “${caseLabel(caseName)}”${isShared(group) ? together : ""}`;
              return edit && <EditDiff key={place} edit={edit} note={note} />;
            })}
          </div>
        </Card>
      )}
      {suspects.length > 0 && (
        <Card title="Suspected, and not confirmed">
          {diffs(edits.filter((_, at) => suspects.includes(at)))}
        </Card>
      )}
      {edits.length > 0 && (
        <Card>
          <details>
            <summary>Every edit between the two runs</summary>
            {diffs(edits)}
          </details>
        </Card>
      )}
    </>
  );
}
