/** The nodes that a run reached, and the path that one conversation took. */

import { Pencil } from "lucide-react";
import type { ReactNode } from "react";
import { counted, figure, readable } from "@/format";
import type { Result, ScenarioStep } from "@/gen";
import type { ConversationProps, RunProps } from "@/screen";
import { Badge, Card, Facts, LinkButton, Said, SelectFilter, StatusBadge, TextButton } from "@/ui";
import { useShowTurns, useUrlState } from "@/url";
import { Canvas, drawingOf, graphOf, type Mark } from "./Canvas";
import { isMap, parseJson, textOf } from "./graph";
import { kindNamed } from "./kinds";

const markOf = (count = 0): Mark =>
  count
    ? { tone: "info", badge: `×${figure(count)}`, words: counted(count, "conversation") }
    : { isFaint: true, words: "never reached" };

export function CoveragePanel({ run }: RunProps) {
  const url = useUrlState();
  const { graphs = [], leftOutCount = 0 } = run.aggregate?.scenario ?? {};
  const coverage = graphs.find((it) => it.outline?.digest === url.get("graph")) ?? graphs[0];
  if (!coverage?.outline) return null;
  const { outline, nodeCounts, edgeCounts, unreachedNodeIds, conversationCount } = coverage;
  const counts = new Map(outline.nodes.map((node, place) => [node.id, nodeCounts[place]]));
  const unreached = outline.nodes.filter((node) => unreachedNodeIds.includes(node.id));
  const select = (node = "") => url.select({ node });
  const options = graphs.map(({ outline }, place) => ({
    value: (place && outline?.digest) || "",
    label: outline?.name || `Graph ${place + 1}`,
  }));
  const reached = outline.nodes.length - unreached.length;
  return (
    <Card
      title="Nodes reached"
      hint={`${figure(reached)} of ${figure(outline.nodes.length)} in ${counted(conversationCount, "conversation")}. Open one below to see its own path.${leftOutCount ? ` Left out for size: ${counted(leftOutCount, "graph")}.` : ""}`}
      actions={graphs.length > 1 && <SelectFilter name="graph" label="Graph" options={options} />}
      flush
    >
      {unreached.length > 0 && (
        <div className="row scenarios-unreached">
          <strong>Never reached</strong>
          {unreached.map(({ id, label }) => (
            <TextButton key={id} onClick={() => select(id)}>
              {readable(label || id)}
            </TextButton>
          ))}
        </div>
      )}
      <Canvas
        key={outline.digest}
        label="How many conversations passed each node"
        isFitted
        drawing={drawingOf(
          graphOf(outline),
          (id) => markOf(counts.get(id)),
          (place) => markOf(edgeCounts[place]),
        )}
        selection={{ node: url.get("node") }}
        onSelect={({ node }) => select(node)}
      />
    </Card>
  );
}

/** The indexes of a task's turns: its message, and all that came back before the next step. */
function turnsOf({ transcript, scenario }: Result, place: number) {
  const [step, next] = scenario?.steps.slice(place, place + 2) ?? [];
  return transcript.slice(step?.turnCount, next?.turnCount);
}

function variablesOf(result: Result, step: ScenarioStep, place: number): [string, ReactNode][] {
  // Erased with the run's transcripts.
  const set = step.variablesJson.startsWith("{") ? parseJson(step.variablesJson) : {};
  const reply = turnsOf(result, place).findLast((turn) => turn.role === "assistant" && turn.content);
  const all = {
    ...(isMap(set) && set),
    ...(step.replyVariable && reply && { [step.replyVariable]: reply.content }),
  };
  return Object.entries(all).map(([name, value]) => [
    name,
    <Said key={name} text={(value === null ? "null" : textOf(value)) || '""'} limit={120} />,
  ]);
}

export function PathPanel({ result, testCase }: ConversationProps) {
  const showTurns = useShowTurns();
  const url = useUrlState();
  const { outline, steps = [], finished } = result.scenario ?? {};
  if (!outline) return null;
  const expectations =
    (result.outcome.case === "verdict" && result.outcome.value.scenario?.expectations) || [];
  const nodes = new Map(outline.nodes.map((node) => [node.id, node]));
  const selected = url.get("node");
  const select = (node = "") => url.select({ node });
  function markNode(id: string): Mark {
    const visits = steps.flatMap((step, place) => (step.nodeId === id ? [place + 1] : []));
    if (!visits.length) return { isFaint: true, words: "not reached" };
    const badge = visits.slice(0, 3).join(", ") + (visits.length > 3 ? "…" : "");
    const scored = expectations.filter((it) => it.nodeId === id);
    const words = `step ${badge}`;
    if (steps.some((it) => it.nodeId === id && it.failed))
      return { tone: "unsure", badge, words: `${words}, broke off` };
    if (scored.some((it) => !it.passed)) return { tone: "bad", badge, words: `${words}, failed` };
    return scored.length
      ? { tone: "good", badge, words: `${words}, passed` }
      : { tone: "info", badge, words };
  }
  function markEdge(place: number): Mark {
    const { source, target, branch } = outline?.edges[place] ?? {};
    const isTaken = steps.some(
      (it, at) => it.nodeId === source && it.branch === branch && steps[at + 1]?.nodeId === target,
    );
    return isTaken ? { tone: "info", words: "taken" } : { isFaint: true, words: "not taken" };
  }

  const scenarioId = testCase.kind.case === "scenario" && testCase.kind.value.scenarioId;
  return (
    <Card
      title="Path"
      hint={`${counted(steps.length, "step")}${finished ? "" : ". The conversation was over before the graph was."}`}
      actions={
        scenarioId && (
          <LinkButton small icon={Pencil} to={`/scenarios/${scenarioId}`}>
            Open in the editor
          </LinkButton>
        )
      }
      flush
    >
      <div className="scenarios-beside">
        <Canvas
          label="The path on the graph"
          isFitted
          drawing={drawingOf(graphOf(outline), markNode, markEdge)}
          selection={{ node: selected }}
          onSelect={({ node }) => select(node)}
        />
        <ol className="scenarios-steps divided" aria-label="Steps" tabIndex={0}>
          {steps.map((step, place) => {
            const node = nodes.get(step.nodeId);
            const expectation = expectations.find((it) => it.step === place);
            const turns = node?.kind === "task" ? turnsOf(result, place).map((turn) => turn.index) : [];
            const variables = variablesOf(result, step, place);
            return (
              <li key={place} aria-current={step.nodeId === selected || undefined}>
                <div className="row">
                  <span className="muted numeric">{place + 1}</span>
                  <TextButton onClick={() => select(step.nodeId)}>
                    {readable(node?.label || step.nodeId)}
                  </TextButton>
                  <span className="muted small grow">{kindNamed(node?.kind ?? "").label}</span>
                  {step.branch !== undefined && <Badge>{String(step.branch)}</Badge>}
                  {step.failed && <Badge tone="unsure">Broke off</Badge>}
                  {expectation && <StatusBadge status={expectation.passed ? "passed" : "failed"} />}
                  {turns.length > 0 && (
                    <TextButton small onClick={() => showTurns(turns)}>
                      Turn {turns[0]}
                    </TextButton>
                  )}
                </div>
                <div className="small scenarios-step">
                  {expectation?.score !== undefined && (
                    <div>
                      Scored {figure(expectation.score, 3)}, {figure(expectation.threshold, 3)} needed
                    </div>
                  )}
                  {[expectation?.reason, step.detail].map(
                    (text, at) => text && <Said key={at} text={text} limit={240} />,
                  )}
                  {variables.length > 0 && <Facts items={variables} />}
                </div>
              </li>
            );
          })}
        </ol>
      </div>
    </Card>
  );
}
