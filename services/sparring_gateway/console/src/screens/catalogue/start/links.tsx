import { Bot, Play, Repeat } from "lucide-react";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import type { RunProps } from "@/screen";
import { LinkButton } from "@/ui";

const { createRun } = RunService.method;

function startPath(choices: Record<string, string | undefined>) {
  const given = Object.entries(choices).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return { pathname: "/runs/new", search: `${new URLSearchParams(given)}` };
}

export function StartButton(choices: { agent?: string; set?: string; config?: string; case?: string }) {
  return (
    <LinkButton variant="primary" icon={Play} needs={createRun} to={startPath(choices)}>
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
        <LinkButton icon={Repeat} needs={createRun} to={startPath({ like: run.id })}>
          Run again
        </LinkButton>
      )}
    </>
  );
}
