import { keepPreviousData } from "@/api";
import { caseLabel, counted, figure, label, readable } from "@/format";
import { AnalyticsService, type FailureCodeCount, type FlakyCase } from "@/gen";
import { Card, type Column, Empty, Meter, optionalFigure, QueryTable, useListing } from "@/ui";
import { dayName, type Filter, versionName } from "./points";

const { listFailureCodes, listFlakyCases } = AnalyticsService.method;
// Turning a page must not take away the button that has the focus.
const steady = (pageParameter: string) => ({ placeholderData: keepPreviousData, pageParameter });
const PAGE_SIZE = 8;

const CODES: Column<FailureCodeCount>[] = [
  {
    header: "Code",
    cell: (it) => <div className="clamp">{readable(it.failureCode)}</div>,
    note: (it) => label(it.metric),
  },
  optionalFigure("Last seen", (it) => dayName(it.lastDay)),
  { header: "Conversations", numeric: true, cell: (it) => figure(it.conversationCount) },
];

export function FailureCodes({ filter }: { filter: Filter }) {
  const listing = useListing(listFailureCodes, { filter, pageSize: PAGE_SIZE }, steady("codes-page"));
  return (
    <Card title="Failure codes" hint="What the judge found wrong, the commonest first." flush>
      <QueryTable label="Failure codes" columns={CODES} {...listing} rows="failureCodes">
        <Empty title="No failure codes">A judge model gives one where a metric scores low.</Empty>
      </QueryTable>
    </Card>
  );
}

function Tally({ passedCount, failedCount }: FlakyCase) {
  const [passed, failed] = [Number(passedCount), Number(failedCount)];
  const words = `${figure(passed)} of ${figure(passed + failed)}`;
  const parts = [
    { value: passed, tone: "good" },
    { value: failed, tone: "bad" },
  ] as const;
  return (
    <>
      <div className="small nowrap">{words}</div>
      <Meter label={`${words} passed`} total={passed + failed} parts={parts} />
    </>
  );
}

const FLAKY: Column<FlakyCase>[] = [
  {
    header: "Case",
    cell: (it) => <div className="clamp">{caseLabel(it.caseName)}</div>,
    note: versionName,
  },
  { header: "Passed", width: "25%", cell: Tally },
  optionalFigure("Varied", (it) =>
    it.mixedRunCount ? `Within ${counted(it.mixedRunCount, "run")}` : "Between runs",
  ),
];

export function FlakyCases({ filter }: { filter: Filter }) {
  const listing = useListing(listFlakyCases, { filter, pageSize: PAGE_SIZE }, steady("flaky-page"));
  return (
    <Card title="Flaky cases" hint="They both passed and failed with one version of an agent." flush>
      <QueryTable label="Flaky cases" columns={FLAKY} {...listing} rows="cases">
        <Empty title="No flaky cases">Repeating each case within a run brings them out.</Empty>
      </QueryTable>
    </Card>
  );
}
