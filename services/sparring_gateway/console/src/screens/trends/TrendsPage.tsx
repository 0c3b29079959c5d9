import { ChartLine } from "lucide-react";
import { counted, dollars, duration, figure, percent, readable } from "@/format";
import type { TrendPoint } from "@/gen/sparring/v1/analytics_service_pb";
import {
  Card,
  Empty,
  IntervalBar,
  LinkButton,
  Loaded,
  optionsFrom,
  Page,
  SegmentFilter,
  SelectFilter,
  Stat,
} from "@/ui";
import { useUrlState } from "@/url";
import { AgentTable } from "./AgentTable";
import { CauseTrends } from "./CauseTrends";
import { FailureCodes, FlakyCases } from "./Findings";
import {
  conversationCount,
  costOf,
  type Filter,
  figuresOf,
  intervalInWords,
  USUAL_DAYS,
  useTrendFilter,
  useTrends,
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

const choices = (any: string, names: string[]) => [
  { value: "", label: any },
  ...[...new Set(names)].map((name) => ({ value: name, label: readable(name) })),
];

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
        <SelectFilter
          name="agent"
          label="Agent"
          options={choices(
            "All agents",
            agents.map((it) => it.agent),
          )}
        />
        <SelectFilter name="days" label="Period" options={PERIODS} />
        <SelectFilter
          name="tag"
          label="Tag"
          options={choices(
            "Any tag",
            tags.map((it) => it.tag),
          )}
        />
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
    const all = `?${new URLSearchParams({ ...(source && { source }), days: "all" })}`;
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
      <Stat
        label="Pass rate"
        value={percent(passRate)}
        bar={passRate !== undefined && <IntervalBar value={passRate} interval={interval} />}
      >
        {interval.length > 0 && `95% interval ${intervalInWords(interval)}`}
      </Stat>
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
