import { Play } from "lucide-react";
import { Link, useParams } from "react-router";
import { sentence, useQuery } from "@/api";
import { ABSENT, capitalised, caseLabel, counted, figure, nanoDollars, readable, signed } from "@/format";
import { type Bisect, type BisectConfirmation_Side, BisectService, type Edit } from "@/gen";
import {
  CancelJob,
  Card,
  CountField,
  Diff,
  FormDialog,
  isWorking,
  JobStatus,
  Loaded,
  Notice,
  NumberField,
  Page,
  PendingPage,
  Replays,
  Stat,
  whileRunning,
} from "@/ui";
import { comparePath, runPath } from "@/url";

const HEADLINES: Record<string, string> = {
  noise: "The drop was noise",
  elsewhere: "No edit explains the drop",
  no_drop: "Nothing regressed",
  undecided: "No answer yet",
};

export const bisectPath = (bisect: Bisect) => `/bisects/${bisect.id}`;

export function headline(bisect: Bisect) {
  if (bisect.culprits.length) return `Found ${counted(bisect.culprits.length, "edit")}`;
  return HEADLINES[bisect.conclusion] ?? (isWorking(bisect) ? "Searching" : "No answer yet");
}

const { getBisect, cancelBisect, resumeBisect } = BisectService.method;
const LIVE_MS = 1000;

export function BisectPage() {
  const { bisectId = "" } = useParams();
  const query = useQuery(getBisect, { bisectId }, whileRunning(LIVE_MS));
  const bisect = query.data;
  if (!bisect)
    return <PendingPage title="Bisect" trail={[{ label: "Compare", to: "/compare" }]} query={query} />;
  const actions = (
    <>
      <CancelJob job={bisect} needs={cancelBisect} given={{ bisectId }} />
      {bisect.canResume && !bisect.owner && (
        <FormDialog
          label="Go on"
          submit="Resume"
          button={{ icon: Play }}
          needs={resumeBisect}
          given={{ bisectId }}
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
      badges={<JobStatus job={bisect} />}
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
  const tone = isWorking(bisect) ? "info" : culprits.length ? "good" : "unsure";
  return (
    <>
      <Notice role="status" tone={tone} title={headline(bisect)}>
        {summary} {isWorking(bisect) ? "It goes on if you leave." : stop && sentence(`It stopped: ${stop}`)}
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

function Figures({ bisect }: { bisect: Bisect }) {
  const { confirmation, costNanoUsd } = bisect;
  const side = (label: string, it?: BisectConfirmation_Side) => (
    <Stat label={label} value={it ? `${it.passes} of ${it.replays} passed` : ABSENT}>
      {it ? <Link to={runPath(it.runId)}>Read fresh replays</Link> : "Once an edit is confirmed"}
    </Stat>
  );
  return (
    <div className="stats">
      <Replays of={bisect}>{costNanoUsd > 0 && `, for ${nanoDollars(costNanoUsd)}`}</Replays>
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
  const diffs = (shown: Edit[]) => shown.map((edit, place) => <EditDiff key={place} edit={edit} />);
  return (
    <>
      {culprits.length > 0 && (
        <Card title="At fault">
          {culprits.map(({ edit, group, caseName }, place) => {
            const together = hasGroups ? ` with the rest of group ${group + 1}` : " together with the others";
            const note = `· breaks “${caseLabel(caseName)}”${isShared(group) ? together : ""}`;
            return edit && <EditDiff key={place} edit={edit} note={note} />;
          })}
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
            <div className="stack">{diffs(edits)}</div>
          </details>
        </Card>
      )}
    </>
  );
}

export function LimitFields({ budget, maxCostUsd }: { budget: number; maxCostUsd?: number }) {
  return (
    <div className="columns">
      <CountField
        name="budget"
        label="Most replays"
        hint="Each is a conversation with the agent."
        defaultValue={budget}
      />
      <NumberField
        name="max_cost_usd"
        label="Cost limit, in dollars"
        placeholder="None"
        defaultValue={maxCostUsd}
        min={0}
      />
    </div>
  );
}
