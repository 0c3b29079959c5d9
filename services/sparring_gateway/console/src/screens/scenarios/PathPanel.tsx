import { Pencil } from "lucide-react";
import { counted, figure, readable } from "@/format";
import type { Result } from "@/gen/sparring/v1/run_pb";
import type { ScenarioStep } from "@/gen/sparring/v1/scenario_pb";
import type { ConversationProps } from "@/screen";
import { Badge, Card, Facts, LinkButton, Said } from "@/ui";
import { useUrlState } from "@/url";
import { Canvas } from "./Canvas";
import { drawingOf, graphOf, type Mark } from "./drawing";
import { isMap, parseJson, textOf } from "./graph";
import { kindNamed } from "./kinds";

/** The indexes of a task's turns: its message, and all that came back before the next step. */
function turnsOf({ transcript, scenario }: Result, place: number) {
  const [step, next] = scenario?.steps.slice(place, place + 2) ?? [];
  return transcript.slice(step?.turnCount, next?.turnCount);
}

function variablesOf(result: Result, step: ScenarioStep, place: number): [string, string][] {
  // Erased with the run's transcripts.
  const set = step.variablesJson.startsWith("{") ? parseJson(step.variablesJson) : {};
  const reply = turnsOf(result, place).findLast((turn) => turn.role === "assistant" && turn.content);
  const all = {
    ...(isMap(set) && set),
    ...(step.replyVariable && reply && { [step.replyVariable]: reply.content }),
  };
  return Object.entries(all).map(([name, value]) => [name, value === null ? "null" : textOf(value)]);
}

export function PathPanel({ result, testCase, showTurns }: ConversationProps) {
  const url = useUrlState();
  const { outline, steps = [], finished } = result.scenario ?? {};
  if (!outline) return null;
  const expectations =
    (result.outcome.case === "verdict" && result.outcome.value.scenario?.expectations) || [];
  const nodes = new Map(outline.nodes.map((node) => [node.id, node]));
  const selected = url.get("node");
  const select = (node = "") => url.set({ node }, { replace: true, keepPage: true });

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
        <ol className="scenarios-steps" aria-label="Steps" tabIndex={0}>
          {steps.map((step, place) => {
            const node = nodes.get(step.nodeId);
            const expectation = expectations.find((it) => it.step === place);
            const turns = node?.kind === "task" ? turnsOf(result, place).map((turn) => turn.index) : [];
            const variables = variablesOf(result, step, place);
            return (
              <li key={place} aria-current={step.nodeId === selected || undefined}>
                <div className="row">
                  <span className="muted numeric">{place + 1}</span>
                  <button type="button" className="link" onClick={() => select(step.nodeId)}>
                    {readable(node?.label || step.nodeId)}
                  </button>
                  <span className="muted small grow">{kindNamed(node?.kind ?? "").label}</span>
                  {step.branch !== undefined && <Badge>{String(step.branch)}</Badge>}
                  {step.failed && <Badge tone="unsure">Broke off</Badge>}
                  {expectation && (
                    <Badge tone={expectation.passed ? "good" : "bad"}>
                      {expectation.passed ? "Passed" : "Failed"}
                    </Badge>
                  )}
                  {turns.length > 0 && (
                    <button type="button" className="link small" onClick={() => showTurns(turns)}>
                      Turn {turns[0]}
                    </button>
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
                  {variables.length > 0 && (
                    <Facts
                      items={variables.map(([name, text]) => [
                        name,
                        <Said key={name} text={text || '""'} limit={120} />,
                      ])}
                    />
                  )}
                </div>
              </li>
            );
          })}
        </ol>
      </div>
    </Card>
  );
}
