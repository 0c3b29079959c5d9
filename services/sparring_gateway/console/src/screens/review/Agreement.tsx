import { Scale } from "lucide-react";
import { Link } from "react-router";
import { sentence, skipToken, useQuery } from "@/api";
import { counted, figure, percent, range } from "@/format";
import { type ReviewConfusion, ReviewService, type ReviewSummary } from "@/gen";
import { Card, EmptyCard, Loaded, ShareStat, Stat, Table, Warnings } from "@/ui";
import { runPath, useUrlState } from "@/url";
import { RunFilter } from "./ReviewPage";

export function Agreement() {
  const runId = useUrlState().get("run");
  const query = useQuery(ReviewService.method.getReviewSummary, runId ? { runId } : skipToken);
  return (
    <>
      <div className="row">
        <RunFilter none="Choose a run" />
        {runId && <Link to={runPath(runId)}>Open the run</Link>}
      </div>
      {runId ? (
        <Loaded query={query} what="the agreement">
          {(summary) => <Summary summary={summary} />}
        </Loaded>
      ) : (
        <EmptyCard flush title="Choose a run" icon={Scale}>
          Agreement is measured for one run, on a random sample of its verdicts.
        </EmptyCard>
      )}
    </>
  );
}

const between = (interval: number[], format: (value: number) => string) =>
  interval.length > 0 && `95% interval ${range(interval, format)}`;

function Summary({ summary }: { summary: ReviewSummary }) {
  const { sampled, all, confusion, correctedPassRate: corrected } = summary;
  const interval = summary.correctedPassRateInterval;
  const { approved = 0, overridden = 0, pending = 0 } = sampled ?? {};
  const twoPlaces = (value?: number) => figure(value, 2);
  const counts = [
    { name: "Drawn at random", ...sampled },
    { name: "For any reason", ...all },
  ];
  return (
    <>
      {approved + overridden > 0 ? (
        <>
          <Warnings warnings={summary.caveats.map(sentence)} />
          <div className="stats">
            <Stat label="Agreement" value={percent(summary.agreement)}>
              On {figure(approved)} of {counted(approved + overridden, "sampled verdict")}
            </Stat>
            <Stat label="Cohen’s kappa" value={twoPlaces(summary.kappa)}>
              {summary.kappa === undefined
                ? "It needs both passes and fails"
                : "0 is chance, and 1 is perfect"}
              <div>{between(summary.kappaInterval, twoPlaces)}</div>
            </Stat>
            <Stat label="The judge’s pass rate" value={percent(summary.judgedPassRate)}>
              {percent(summary.passRate)} with the overrides
            </Stat>
            <ShareStat label="Corrected pass rate" value={corrected} interval={interval}>
              As if every verdict were reviewed
              <div>{between(interval, percent)}</div>
            </ShareStat>
          </div>
        </>
      ) : (
        <EmptyCard flush title="No sampled verdict is decided" icon={Scale}>
          {pending ? "Review the pending ones." : "Draw a sample, and review it."} Only those drawn at random
          count here, since others are not typical of the run.
        </EmptyCard>
      )}
      <div className="columns">
        {confusion && approved + overridden > 0 && <Confusion {...confusion} />}
        <Card title="Reviews" hint={`Of the run’s ${counted(summary.verdictCount, "verdict")}.`} flush>
          <Table
            label="Reviews by status"
            rows={counts}
            columns={[
              { header: "Sent", cell: (row) => row.name },
              { header: "Pending", numeric: true, cell: (row) => figure(row.pending ?? 0) },
              { header: "Approved", numeric: true, cell: (row) => figure(row.approved ?? 0) },
              { header: "Overridden", numeric: true, cell: (row) => figure(row.overridden ?? 0) },
              { header: "Rejected", numeric: true, cell: (row) => figure(row.rejected ?? 0) },
            ]}
          />
        </Card>
      </div>
    </>
  );
}

function Confusion({ bothPassed, bothFailed, falsePasses, falseFails }: ReviewConfusion) {
  const cell = (count: number, tone: string, meaning: string) => (
    <td className={count ? tone : "neutral"}>
      <strong>{figure(count)}</strong> <div className="small">{meaning}</div>
    </td>
  );
  return (
    <Card title="The judge against the reviewers" hint="On the sample.">
      <table className="review-confusion" aria-label="Confusion">
        <thead>
          <tr>
            <td />
            <th scope="col">A reviewer passed</th>
            <th scope="col">A reviewer failed</th>
          </tr>
        </thead>
        <tbody>
          <tr>
            <th scope="row">The judge passed</th>
            {cell(bothPassed, "good", "agreed")}
            {cell(falsePasses, "bad", "wrongly passed")}
          </tr>
          <tr>
            <th scope="row">The judge failed</th>
            {cell(falseFails, "bad", "wrongly failed")}
            {cell(bothFailed, "good", "agreed")}
          </tr>
        </tbody>
      </table>
    </Card>
  );
}
