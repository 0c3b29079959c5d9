import { Minimize2 } from "lucide-react";
import { Link } from "react-router";
import { useQuery } from "@/api";
import { label, readable } from "@/format";
import { CauseService, type Shrink } from "@/gen";
import type { ConversationProps } from "@/screen";
import {
  Button,
  Card,
  CountField,
  DialogButton,
  FormDialog,
  JobStatus,
  type Option,
  SelectField,
  Time,
} from "@/ui";
import { AgentFields, canReplay, replayOf } from "../conversation/replay";
import { lengthInWords } from "./ShrinkPage";

const { createShrink, listShrinks } = CauseService.method;

/** The checks and outcomes that failed. The server chooses among other failures. */
function targetsOf({ result: { outcome }, testCase }: ConversationProps): Option[] {
  if (outcome.case !== "verdict" || outcome.value.finding) return [];
  const { checks, expectedOutcomeResults } = outcome.value;
  const outcomes =
    expectedOutcomeResults.length === testCase.expectedOutcomes.length ? expectedOutcomeResults : [];
  return [
    ...checks.map((it, place) => ({
      passed: it.passed,
      value: `check:${place}`,
      label: `${label(it.type)} ${testCase.checks[place]?.valueJson ?? ""}`,
    })),
    ...outcomes.map((it, place) => ({ passed: it.passed, value: `outcome:${place}`, label: it.statement })),
  ].filter((it) => !it.passed);
}

/** A recorded score, or a reviewer's word, cannot be tested again on a replay. */
function hasFailureToKeep(props: ConversationProps) {
  const { outcome } = props.result;
  if (outcome.case !== "verdict") return false;
  const { finding, decidedBy, review } = outcome.value;
  const fellShort = review
    ? !review.judgePassed && (review.judgeDecidedBy || decidedBy) === "threshold"
    : decidedBy === "threshold";
  return !!finding || fellShort || targetsOf(props).length > 0;
}

const CannotShrink = () => (
  <DialogButton label="Shrink" title="This failure cannot be shrunk" button={{ icon: Minimize2 }}>
    {(close) => (
      <div className="stack">
        <p>
          It failed by a recorded score or by a reviewer’s word, and neither can grade a replay. Keep it as a
          case, say what should happen, and shrink a run of that case.
        </p>
        <div className="row end">
          <Button onClick={close}>Close</Button>
        </div>
      </div>
    )}
  </DialogButton>
);

export function StartShrink(props: ConversationProps) {
  if (props.result.status !== "failed" || !canReplay(props)) return null;
  if (!hasFailureToKeep(props)) return <CannotShrink />;
  const targets = targetsOf(props);
  return (
    <FormDialog
      label="Shrink"
      title="Shrink this failure"
      submit="Start"
      button={{ icon: Minimize2 }}
      needs={createShrink}
      onSubmit={(values) => values.send(createShrink, replayOf(props, values))}
      leadsTo={({ id }) => `/shrinks/${id}`}
    >
      <p>
        The user’s turns are replayed with some left out, to find the fewest that still fail the same way.
      </p>
      {targets.length > 1 && <SelectField name="target" label="The failure to keep" options={targets} />}
      <AgentFields run={props.run} />
      <CountField
        name="budget"
        label="Most replays"
        hint="Each is a conversation with the agent, and costs as much."
        defaultValue={200}
      />
    </FormDialog>
  );
}

export function EarlierShrinks(props: ConversationProps) {
  const { run, result } = props;
  const targets = targetsOf(props);
  const shrinks = useQuery(listShrinks, { runId: run.id, pageSize: 1000 }).data?.shrinks.filter(
    (it) => it.caseName === result.caseName && it.repetition === result.conversation?.repetition,
  );
  const targetOf = ({ target }: Shrink) =>
    targets.find((it) => it.value === target)?.label ?? label(target.replace(":", " "));
  if (!shrinks?.length) return null;
  return (
    <Card title="Shrinks" flush>
      {shrinks.map((shrink) => (
        <div key={shrink.id} className="conversation-finding">
          <div>
            <Link className="grow" to={`/shrinks/${shrink.id}`}>
              {shrink.isReproduced ? lengthInWords(shrink) : "Not reproduced"}
            </Link>
            <JobStatus job={shrink} />
          </div>
          <p className="muted small clamp">
            {readable(targetOf(shrink))} · <Time time={shrink.createdAt} />
          </p>
        </div>
      ))}
    </Card>
  );
}
