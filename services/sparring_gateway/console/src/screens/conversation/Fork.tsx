import { GitFork } from "lucide-react";
import { Link, useNavigate } from "react-router";
import { change } from "@/api";
import { caseLabel, counted, shortId } from "@/format";
import { CauseService } from "@/gen/sparring/v1/cause_service_pb";
import type { Turn } from "@/gen/sparring/v1/conversation_pb";
import type { ConversationProps, RunProps } from "@/screen";
import { FormDialog, Notice, NumberField, type Values } from "@/ui";
import { conversationPath, runPath } from "@/url";
import { AgentFields, replayRequest, useSource } from "./replay";

const { forkRun } = CauseService.method;

export function ForkHere({ turn, ...props }: ConversationProps & { turn: Turn }) {
  const navigate = useNavigate();
  if (turn.role !== "user" && turn.role !== "assistant") return null;
  async function fork(values: Values) {
    const request = {
      ...replayRequest(props, values),
      turn: turn.index,
      repetitions: values.number("repetitions"),
    };
    await navigate(runPath((await change(forkRun, request)).id));
  }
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
      onSubmit={fork}
    >
      <p>
        A new run keeps {turn.index ? `the first ${counted(turn.index, "turn")}` : "nothing"}, and the{" "}
        {turn.role === "user" ? "user" : "agent"} speaks anew from here.
      </p>
      <AgentFields run={props.run} />
      <NumberField
        name="repetitions"
        label="Repetitions"
        hint="Several show how often it goes wrong from here."
        defaultValue={1}
        min={1}
        step={1}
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
