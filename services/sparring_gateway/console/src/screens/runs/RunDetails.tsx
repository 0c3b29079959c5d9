import { useOutletContext } from "react-router";
import { counted, dateTime, duration, figure, label, percent } from "@/format";
import type { Aggregate, Run, Usage } from "@/gen";
import { Card, Chart, Facts, Said } from "@/ui";
import { agentOf, isBattle, kindInWords } from "./status";

const tokens = (usage?: Usage) => (usage?.totalTokens ? figure(usage.totalTokens) : "");

export function RunDetails() {
  const run = useOutletContext<Run>();
  const { aggregate: figures, config } = run;
  const stop = figures?.earlyStop;
  const isSimulated = run.kind === "simulated";
  return (
    <>
      {figures && <Charts figures={figures} />}
      <div className="columns">
        <Card title="The run">
          <Facts
            items={[
              ["Id", <code key="id">{run.id}</code>],
              ["Kind", kindInWords(run) || "Simulated"],
              ["Started", dateTime(run.createdAt)],
              ["Finished", run.finishedAt && dateTime(run.finishedAt)],
              ["Cases", figure(figures?.uniqueTestCaseCount)],
              [
                "Weighted pass rate",
                figures?.weightedPassRate !== figures?.passRate && percent(figures?.weightedPassRate),
              ],
              ["Slowest round", figures?.latencyMaxMs !== undefined && duration(figures.latencyMaxMs)],
              ["The agent’s tokens", tokens(figures?.totalAgentTokenUsage)],
              ["Other tokens", tokens(figures?.totalPlatformTokenUsage)],
              [
                "Early stop",
                stop &&
                  `${label(stop.answer)} after ${counted(stop.casesTested, "case")}; saved about ${counted(stop.callsSaved, "call")}`,
              ],
            ]}
          />
        </Card>
        <Card title="Settings">
          <Facts
            items={[
              ["Agent", agentOf(run) || "Recorded elsewhere"],
              ["Tools", config?.agent?.tools.map((tool) => tool.name).join(", ")],
              ["Simulated user", config?.userSimulator?.model?.model],
              ["Judge", config?.judge?.model?.model ?? "None"],
              ["Pass threshold", config?.judge?.passThreshold],
              ["Repetitions", isSimulated && config?.repetitions],
              [
                "Cases that must pass",
                run.kind !== "imported" && !isBattle(run) && `${config?.casesPassThreshold}%`,
              ],
              ["At once", isSimulated && config?.concurrency],
              ["Time limit", isSimulated && duration(Number(config?.timeoutPerTestCaseMs))],
            ]}
          />
        </Card>
      </div>
      {config?.agent?.systemPrompt && (
        <Card title="System prompt">
          <Said text={config.agent.systemPrompt} limit={1200} />
        </Card>
      )}
    </>
  );
}

function Charts({ figures }: { figures: Aggregate }) {
  const metrics = Object.entries(figures.metricAverages).sort(
    ([a, x], [b, y]) => x - y || a.localeCompare(b),
  );
  const tries = figures.passHatK.map((all, place) => ({
    k: `k = ${place + 1}`,
    all,
    one: figures.passAtK[place],
  }));
  if (!metrics.length && tries.length < 2) return null;
  return (
    <div className="columns">
      {metrics.length > 0 && (
        <Card title="Metrics" hint="Mean score from 0 to 5, the weakest first.">
          <Chart
            label="Mean score of each metric"
            kind="rows"
            x="name"
            domain={[0, 5]}
            height={50 + 26 * metrics.length}
            rows={metrics.map(([name, score]) => ({ name: label(name), score }))}
            series={[{ key: "score", label: "Mean score" }]}
          />
        </Card>
      )}
      {tries.length > 1 && (
        <Card title="Reliability" hint="The chance of passing when a case is tried k times.">
          <Chart
            label="Chance of passing in k tries"
            kind="line"
            x="k"
            domain={[0, 1]}
            format={percent}
            rows={tries}
            series={[
              { key: "all", label: "Every try passes (pass^k)" },
              { key: "one", label: "Some try passes (pass@k)" },
            ]}
          />
        </Card>
      )}
    </div>
  );
}
