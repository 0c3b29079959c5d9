import { GitFork } from "lucide-react";
import { Link } from "react-router";
import { caseLabel, counted, shortId } from "@/format";
import { CauseService, type Turn } from "@/gen";
import type { ConversationProps, RunProps } from "@/screen";
import { CountField, FormDialog, Notice } from "@/ui";
import { conversationPath, runPath } from "@/url";
import { AgentFields, replayOf, useSource } from "./replay";

const { forkRun } = CauseService.method;

export function ForkHere({ turn, ...props }: ConversationProps & { turn: Turn }) {
  if (turn.role !== "user" && turn.role !== "assistant") return null;
  return (
    <FormDialog
      label="Fork here"
      title={`Fork at turn ${turn.index}`}
      submit="Fork"
      button={{
        variant: "quiet",
        small: true,
        icon: GitFork,
        className: "conversation-fork",
        "aria-label": `Fork here, at turn ${turn.index}`,
      }}
      needs={forkRun}
      onSubmit={(values) => values.send(forkRun, { ...replayOf(props, values), turn: turn.index })}
      leadsTo={({ id }) => runPath(id)}
    >
      <p>
        A new run keeps {turn.index ? `the first ${counted(turn.index, "turn")}` : "nothing"}, and the{" "}
        {turn.role === "user" ? "user" : "agent"} speaks anew from here.
      </p>
      <AgentFields run={props.run} />
      <CountField
        name="repetitions"
        label="Repetitions"
        hint="Several show how often it goes wrong from here."
        defaultValue={1}
      />
    </FormDialog>
  );
}

export function ForkOrigin({ run: { fork, sourceRunId } }: RunProps) {
  const source = useSource(sourceRunId, fork);
  if (!fork) return null;
  return (
    <Notice>
      Forked at turn {fork.turn} of{" "}
      <Link to={source ? `${conversationPath(source)}?turn=${fork.turn}` : runPath(sourceRunId)}>
        {caseLabel(fork.caseName)}, in run {shortId(sourceRunId)}
      </Link>
      . Turns marked Kept were copied from there, and not played again.
    </Notice>
  );
}
