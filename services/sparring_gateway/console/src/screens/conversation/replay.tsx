/** What forking and shrinking share. */

import { useState } from "react";
import { Link } from "react-router";
import { skipToken, useQuery } from "@/api";
import { useAgentsQuery } from "@/choices";
import { ResultService, type Run } from "@/gen";
import type { ConversationProps } from "@/screen";
import { CountField, Loaded, Notice, SelectField, type Values } from "@/ui";
import { agentOf, isBattle } from "../runs/status";

/** A benchmark's test, a scenario and a battle are not one chat that could be taken up again. */
export const canReplay = ({ run, testCase }: ConversationProps) =>
  !run.transcriptsErasedAt && !isBattle(run) && [undefined, "redTeam"].includes(testCase.kind.case);

/** An import has no agent, and a server runs nobody's Python. */
const hasCallableAgent = (run: Run) => ![undefined, "python"].includes(run.config?.agent?.kind.case);

/** The conversation, as a request names it. */
export function replayOf({ run, result, testCase }: ConversationProps, values: Values) {
  if (!hasCallableAgent(run) && !values.text("agent_id")) throw new Error("There is no agent to call yet.");
  return { runId: run.id, case: testCase.id || testCase.name, repetition: result.conversation?.repetition };
}

export function AgentFields({ run }: { run: Run }) {
  const query = useAgentsQuery();
  const [choice, setChoice] = useState("");
  const own = hasCallableAgent(run) ? [{ value: "", label: `The run’s own: ${agentOf(run)}` }] : [];
  return (
    <Loaded query={query} what="the agents">
      {(agents) =>
        own.length || agents.length ? (
          <div className="columns">
            <SelectField
              name="agent_id"
              label="Agent"
              options={[...own, ...agents.map(({ slug }) => ({ value: slug, label: slug }))]}
              onChange={(event) => setChoice(event.target.value)}
            />
            {(choice || !own.length) && (
              <CountField name="agent_version" label="Version" placeholder="The published one" />
            )}
          </div>
        ) : (
          <Notice tone="unsure">
            {run.config?.agent?.kind.case
              ? "This run’s agent is a Python function, which only the command line can call."
              : "This run was recorded elsewhere, so it has no agent to call."}{" "}
            <Link to="/agents/new">Add an agent</Link> first, then choose it here.
          </Notice>
        )
      }
    </Loaded>
  );
}

/** The conversation that a fork or a shrink began with. Undefined until it is found. */
export function useSource(runId: string, from?: { caseName: string; repetition: number }) {
  const request = from ? { runId, query: from.caseName, pageSize: 1000 } : skipToken;
  return useQuery(ResultService.method.listResultRows, request).data?.rows.find(
    (row) => row.caseName === from?.caseName && row.conversation?.repetition === from.repetition,
  )?.conversation;
}
