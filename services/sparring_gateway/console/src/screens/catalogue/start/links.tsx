import { Bot, Play, Repeat } from "lucide-react";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import type { RunProps } from "@/screen";
import { LinkButton } from "@/ui";

const { createRun } = RunService.method;

function startPath(choices: Record<string, string | undefined>) {
  const given = Object.entries(choices).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return { pathname: "/runs/new", search: `${new URLSearchParams(given)}` };
}

export function StartButton({ agent, set, config }: { agent?: string; set?: string; config?: string }) {
  return (
    <LinkButton variant="primary" icon={Play} needs={createRun} to={startPath({ agent, set, config })}>
      Start a run
    </LinkButton>
  );
}

/** For a run that was made from the catalogue. */
export function RunLinks({ run }: RunProps) {
  if (!run.origin?.agentId) return null;
  const isRepeatable = run.finishedAt && run.origin.setId && !run.fork && !run.config?.battle;
  return (
    <>
      <LinkButton icon={Bot} to={`/agents/${run.origin.agentId}`}>
        Open the agent
      </LinkButton>
      {isRepeatable && (
        <LinkButton icon={Repeat} needs={createRun} to={startPath({ like: run.id })}>
          Run again
        </LinkButton>
      )}
    </>
  );
}
