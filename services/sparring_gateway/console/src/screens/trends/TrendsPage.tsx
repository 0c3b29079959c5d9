import { ChartLine } from "lucide-react";
import { Link } from "react-router";
import { ABSENT, counted, dollars, duration, figure, percent, range, readable } from "@/format";
import type { TrendPoint } from "@/gen";
import {
  Card,
  type Column,
  Empty,
  IntervalBar,
  LinkButton,
  Loaded,
  optionalFigure,
  optionsFrom,
  Page,
  QueryTable,
  SegmentFilter,
  SelectFilter,
  ShareStat,
  Stat,
} from "@/ui";
import { useUrlState, withQuery } from "@/url";
import { CauseTrends } from "./CauseTrends";
import { FailureCodes, FlakyCases } from "./Findings";
import {
  conversationCount,
  costOf,
  type Filter,
  figuresOf,
  USUAL_DAYS,
  useLinkWith,
  useTrendFilter,
  useTrends,
  versionName,
} from "./points";
import { TrendCharts } from "./TrendCharts";

const SOURCES = optionsFrom({ "": "Tests", production: "Production" });
const PERIODS = [
  { value: "7", label: "Last 7 days" },
  { value: "", label: `Last ${USUAL_DAYS} days` },
  { value: "90", label: "Last 90 days" },
  { value: "365", label: "Last 365 days" },
  { value: "all", label: "All time" },
];
const KINDS = optionsFrom({
  "": "Simulated and imported",
  simulated: "Simulated",
  imported: "Imported",
  rejudged: "Judged again",
  forked: "Forks",
});

const choices = (points: TrendPoint[], key: "agent" | "tag") =>
  [...new Set(points.map((it) => it[key]))].map((value) => ({ value, label: readable(value) }));

export function TrendsPage() {
  const filter = useTrendFilter();
  const isProduction = filter.kind === "production";
  const whole = useTrends(filter, []);
  const agents = useTrends({ kind: filter.kind }, ["agent"]).data?.points ?? [];
  const tags = useTrends({ kind: filter.kind, agent: filter.agent }, ["tag"]).data?.points ?? [];
  const [total] = whole.data?.points ?? [];
  return (
    <Page
      title="Trends"
      subtitle={
        isProduction
          ? "Real conversations that were judged. Tests are not counted here."
          : "Test runs. Production is not counted here."
      }
    >
      <div className="row">
        <SegmentFilter name="source" label="Source" options={SOURCES} />
        <SelectFilter name="agent" label="Agent" none="All agents" options={choices(agents, "agent")} />
        <SelectFilter name="days" label="Period" options={PERIODS} />
        <SelectFilter name="tag" label="Tag" none="Any tag" options={choices(tags, "tag")} />
        {!isProduction && <SelectFilter name="kind" label="Kind of run" options={KINDS} />}
      </div>
      {total && conversationCount(total) ? (
        <Loaded query={whole}>
          {() => (
            <>
              <Headlines total={total} />
              <AgentTable filter={filter} />
              <TrendCharts filter={filter} />
              <CauseTrends filter={filter} />
              <div className="columns">
                <FailureCodes filter={filter} />
                {!isProduction && <FlakyCases filter={filter} />}
              </div>
            </>
          )}
        </Loaded>
      ) : (
        <Card flush>
          <Loaded query={whole} what="the trends">
            {() => <Nothing filter={filter} hasAny={agents.length > 0} />}
          </Loaded>
        </Card>
      )}
    </Page>
  );
}

function Nothing({ filter, hasAny }: { filter: Filter; hasAny: boolean }) {
  const source = useUrlState().get("source");
  if (hasAny || (filter.kind && !source)) {
    const all = withQuery("", { source, days: "all" });
    return (
      <Empty title="Nothing matches" action={<LinkButton to={all}>Show everything</LinkButton>}>
        Results may be hidden by the period or the other filters above.
      </Empty>
    );
  }
  return source ? (
    <Empty
      title="No real conversation has been judged"
      icon={ChartLine}
      action={<LinkButton to="/production/monitoring">Set up monitoring</LinkButton>}
    >
      A monitor judges a sample of what real users say to an agent.
    </Empty>
  ) : (
    <Empty
      title="No results yet"
      icon={ChartLine}
      action={<LinkButton to="/runs">Go to the runs</LinkButton>}
    >
      Start or import a run, and its figures appear here.
    </Empty>
  );
}

function Headlines({ total }: { total: TrendPoint }) {
  const it = figuresOf(total);
  if (!it) return null;
  const { passRate, passRateInterval: interval, errorCount, unpricedCalls } = it;
  return (
    <div className="stats">
      <ShareStat label="Pass rate" value={passRate} interval={interval}>
        {interval.length > 0 && `95% interval ${range(interval)}`}
      </ShareStat>
      <Stat label="Conversations" value={figure(conversationCount(total))}>
        In {counted(it.runCount, "run")}
        {errorCount > 0 && `, with ${counted(errorCount, "error")}`}
      </Stat>
      <Stat label="Mean score" value={figure(it.avgOverallScore)}>
        {it.avgOverallScore === undefined ? "No judge scored them" : "Out of 100"}
      </Stat>
      <Stat label="Median latency" value={duration(it.latencyP50Ms)}>
        {it.latencyP95Ms === undefined ? "Nothing was timed" : `95% within ${duration(it.latencyP95Ms)}`}
      </Stat>
      <Stat label="Cost" value={dollars(costOf(total))}>
        {unpricedCalls > 0 && `${counted(unpricedCalls, "call")} had no price`}
      </Stat>
    </div>
  );
}

function Interval({ point }: { point: TrendPoint }) {
  const { passRate, passRateInterval = [] } = figuresOf(point) ?? {};
  if (passRate === undefined || !passRateInterval.length) return ABSENT;
  return (
    <>
      <div className="muted small nowrap">{range(passRateInterval)}</div>
      <IntervalBar value={passRate} interval={passRateInterval} />
    </>
  );
}

const FIGURES: Column<TrendPoint>[] = [
  { header: "Pass rate", numeric: true, cell: (it) => percent(figuresOf(it)?.passRate) },
  { header: "95% interval", width: "18%", cell: (it) => <Interval point={it} /> },
  optionalFigure("Runs", (it) => figure(figuresOf(it)?.runCount)),
  optionalFigure("Conversations", (it) => figure(conversationCount(it))),
  optionalFigure("Score", (it) => figure(figuresOf(it)?.avgOverallScore)),
  optionalFigure("Median latency", (it) => duration(figuresOf(it)?.latencyP50Ms)),
  optionalFigure("Cost", (it) => dollars(costOf(it))),
];

/** Each agent, or each version of the chosen one. */
function AgentTable({ filter }: { filter: Filter }) {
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
      <QueryTable label={title} columns={[name, ...FIGURES]} query={query} rows="points" />
    </Card>
  );
}
