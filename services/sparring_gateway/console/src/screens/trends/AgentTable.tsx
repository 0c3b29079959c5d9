import { Link } from "react-router";
import { ABSENT, dollars, duration, figure, percent, readable } from "@/format";
import type { TrendPoint } from "@/gen/sparring/v1/analytics_service_pb";
import { Card, type Column, IntervalBar, Loaded, Table } from "@/ui";
import {
  conversationCount,
  costOf,
  type Filter,
  figuresOf,
  intervalInWords,
  useLinkWith,
  useTrends,
  versionName,
} from "./points";

function Interval({ point }: { point: TrendPoint }) {
  const { passRate, passRateInterval = [] } = figuresOf(point) ?? {};
  if (passRate === undefined || !passRateInterval.length) return ABSENT;
  return (
    <>
      <div className="muted small nowrap">{intervalInWords(passRateInterval)}</div>
      <IntervalBar value={passRate} interval={passRateInterval} />
    </>
  );
}

const optional = (header: string, cell: (point: TrendPoint) => string) => ({
  header,
  cell,
  numeric: true,
  optional: true,
});

const FIGURES: Column<TrendPoint>[] = [
  { header: "Pass rate", numeric: true, cell: (it) => percent(figuresOf(it)?.passRate) },
  { header: "95% interval", width: "18%", cell: (it) => <Interval point={it} /> },
  optional("Runs", (it) => figure(figuresOf(it)?.runCount)),
  optional("Conversations", (it) => figure(conversationCount(it))),
  optional("Score", (it) => figure(figuresOf(it)?.avgOverallScore)),
  optional("Median latency", (it) => duration(figuresOf(it)?.latencyP50Ms)),
  optional("Cost", (it) => dollars(costOf(it))),
];

/** Each agent, or each version of the chosen one. */
export function AgentTable({ filter }: { filter: Filter }) {
  const query = useTrends(filter, [filter.agent ? "version" : "agent"]);
  const linkWith = useLinkWith();
  const title = filter.agent ? "Versions" : "Agents";
  const name: Column<TrendPoint> = filter.agent
    ? { header: "Version", cell: versionName }
    : {
        header: "Agent",
        cell: ({ agent }) => (
          <Link className="row-link" to={linkWith({ agent })}>
            {readable(agent)}
          </Link>
        ),
      };
  const hint = filter.agent
    ? "Versions may have met different cases. To tell whether one is better, compare two runs."
    : "Choose one to see its versions.";
  return (
    <Card title={title} hint={hint} flush>
      <Loaded query={query} what={`the ${title.toLowerCase()}`}>
        {({ points }) => (
          <Table
            label={title}
            columns={[name, ...FIGURES]}
            rows={points}
            rowKey={(it) => `${it.agentId} ${versionName(it)}`}
          />
        )}
      </Loaded>
    </Card>
  );
}
