import { keepPreviousData } from "@/api";
import { caseLabel, counted, figure, label, readable } from "@/format";
import {
  AnalyticsService,
  type FailureCodeCount,
  type FlakyCase,
} from "@/gen/sparring/v1/analytics_service_pb";
import { Card, type Column, Empty, Meter, PagedTable, useListing } from "@/ui";
import { dayName, type Filter, versionName } from "./points";

const { listFailureCodes, listFlakyCases } = AnalyticsService.method;
const PAGE_SIZE = 8;
// Turning a page must not take away the button that has the focus.
const STEADY = { placeholderData: keepPreviousData };

const CODES: Column<FailureCodeCount>[] = [
  {
    header: "Code",
    cell: (it) => (
      <>
        <div className="clamp">{readable(it.failureCode)}</div>
        <div className="muted small">{label(it.metric)}</div>
      </>
    ),
  },
  { header: "Last seen", numeric: true, optional: true, cell: (it) => dayName(it.lastDay) },
  { header: "Conversations", numeric: true, cell: (it) => figure(it.conversationCount) },
];

export function FailureCodes({ filter }: { filter: Filter }) {
  const listing = useListing(
    listFailureCodes,
    { filter, pageSize: PAGE_SIZE },
    { ...STEADY, pageParameter: "codes-page" },
  );
  return (
    <Card title="Failure codes" hint="What the judge found wrong, the commonest first." flush>
      <PagedTable
        label="Failure codes"
        columns={CODES}
        listing={listing}
        rows="failureCodes"
        rowKey={(it) => `${it.metric} ${it.failureCode}`}
      >
        <Empty title="No failure codes">A judge model gives one where a metric scores low.</Empty>
      </PagedTable>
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
      <Meter label={`${words} passed`} total={passed + failed} parts={[...parts]} />
    </>
  );
}

const FLAKY: Column<FlakyCase>[] = [
  {
    header: "Case",
    cell: (it) => (
      <>
        <div className="clamp">{caseLabel(it.caseName)}</div>
        <div className="muted small">{versionName(it)}</div>
      </>
    ),
  },
  { header: "Passed", width: "25%", cell: Tally },
  {
    header: "Varied",
    numeric: true,
    optional: true,
    cell: (it) => (it.mixedRunCount ? `Within ${counted(it.mixedRunCount, "run")}` : "Between runs"),
  },
];

export function FlakyCases({ filter }: { filter: Filter }) {
  const listing = useListing(
    listFlakyCases,
    { filter, pageSize: PAGE_SIZE },
    { ...STEADY, pageParameter: "flaky-page" },
  );
  return (
    <Card title="Flaky cases" hint="They both passed and failed with one version of an agent." flush>
      <PagedTable label="Flaky cases" columns={FLAKY} listing={listing} rows="cases">
        <Empty title="No flaky cases">Repeating each case within a run brings them out.</Empty>
      </PagedTable>
    </Card>
  );
}
