/** The commonest causes, and how each went by day, version or run. */

import { X } from "lucide-react";
import { Link } from "react-router";
import { keepPreviousData, useQuery } from "@/api";
import { capitalised, checkInWords, figure, percent, shortened, shortId } from "@/format";
import { AnalyticsService, type CausePoint, type CauseTrend } from "@/gen";
import {
  Button,
  Card,
  type ChartRow,
  type Column,
  Empty,
  optionalFigure,
  QueryTable,
  useListing,
} from "@/ui";
import { runPath, useUrlState, withQuery } from "@/url";
import { Plot } from "./Plot";
import { dayName, type Filter, type Step, useStep, versionName } from "./points";
import { kindFor } from "./TrendCharts";

const { listCauseTrends } = AnalyticsService.method;
// The palette has six colours.
const PAGE_SIZE = 6;
const LONGEST_LABEL = 70;

const shareOf = (it?: CausePoint) => it && Number(it.failedCount) / Number(it.conversationCount);

function nameOf(point: CausePoint, step: Step) {
  if (step === "day") return dayName(point.day);
  return step === "version" ? versionName(point) : shortId(point.runId);
}

export function CauseTrends({ filter }: { filter: Filter }) {
  const url = useUrlState();
  const step = useStep();
  const causeId = url.get("cause");
  const listing = useListing(
    listCauseTrends,
    { filter, step, pageSize: PAGE_SIZE },
    { placeholderData: keepPreviousData, pageParameter: "causes-page" },
  );
  const chosen = useQuery(listCauseTrends, { filter, step, causeId }, { enabled: !!causeId });
  const listed = listing.query.data?.causes ?? [];
  const drawn = causeId ? (chosen.data?.causes ?? []) : listed;
  // Every cause has the same steps.
  const rows = (drawn[0]?.points ?? []).map((point, place): ChartRow => {
    const shares = drawn.map((it, number) => [`cause${number}`, shareOf(it.points[place])]);
    return { id: place, name: nameOf(point, step), runId: point.runId, ...Object.fromEntries(shares) };
  });
  const follow = (cause: string) => url.select({ cause });
  const columns: Column<CauseTrend>[] = [
    {
      header: "Cause",
      cell: (it) => (
        <Link className="clamp" to={withQuery(runPath(it.runId), { cause: it.id })}>
          {checkInWords(it.title)}
        </Link>
      ),
    },
    { header: "Failures", numeric: true, cell: (it) => figure(it.failedCount) },
    optionalFigure(`Latest ${step}`, (it) => percent(shareOf(it.points.at(-1)))),
    optionalFigure("Last seen", (it) => dayName(it.lastDay)),
    {
      header: "Chart",
      width: "1%",
      cell: (it) => (
        <Button small aria-pressed={it.id === causeId} onClick={() => follow(it.id === causeId ? "" : it.id)}>
          Follow
        </Button>
      ),
    },
  ];
  const everyCause = causeId && (
    <Button small icon={X} onClick={() => follow("")}>
      Chart them all
    </Button>
  );
  return (
    <>
      {drawn.length > 0 && (
        <Plot
          title="Causes over time"
          hint={`The share of all conversations that failed with ${causeId ? `this: ${checkInWords(drawn[0]?.title ?? "")}` : "each cause below"}.`}
          along={capitalised(step)}
          kind={kindFor(rows, step)}
          rows={rows}
          series={drawn.map((it, number) => ({
            key: `cause${number}`,
            label: shortened(checkInWords(it.title), LONGEST_LABEL),
          }))}
          format={percent}
          lack="No finished run has these causes."
        />
      )}
      <Card
        title="Causes"
        hint="The commonest first. Each opens the newest run that has it."
        actions={everyCause}
        flush
      >
        <QueryTable label="Causes" columns={columns} {...listing} rows="causes">
          <Empty title="No causes">Nothing failed in these runs, or they are still going on.</Empty>
        </QueryTable>
      </Card>
    </>
  );
}
