import { Bot, Play, Repeat } from "lucide-react";
import { RunService } from "@/gen";
import type { RunProps } from "@/screen";
import { LinkButton } from "@/ui";
import { withQuery } from "@/url";

const { createRun } = RunService.method;

export function StartButton(choices: { agent?: string; set?: string; config?: string; case?: string }) {
  return (
    <LinkButton variant="primary" icon={Play} needs={createRun} to={withQuery("/runs/new", choices)}>
      Start a run
    </LinkButton>
  );
}

export function RunLinks({ run }: RunProps) {
  return (
    <>
      {run.origin?.agentId && (
        <LinkButton icon={Bot} to={`/agents/${run.origin.agentId}`}>
          Open the agent
        </LinkButton>
      )}
      {run.isRepeatable && run.finishedAt && (
        <LinkButton icon={Repeat} needs={createRun} to={withQuery("/runs/new", { like: run.id })}>
          Run again
        </LinkButton>
      )}
    </>
  );
}
