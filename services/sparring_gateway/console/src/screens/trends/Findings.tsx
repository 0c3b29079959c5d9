import { keepPreviousData, useQuery } from "@/api";
import { caseLabel, counted, figure, label, readable } from "@/format";
import {
  AnalyticsService,
  type FailureCodeCount,
  type FlakyCase,
} from "@/gen/sparring/v1/analytics_service_pb";
import { Card, type Column, Empty, Loaded, Meter, Pager, Table } from "@/ui";
import { usePaging } from "@/url";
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
  const paging = usePaging("codes-page");
  const query = useQuery(listFailureCodes, { filter, pageSize: PAGE_SIZE, pageToken: paging.token }, STEADY);
  return (
    <Card title="Failure codes" hint="What the judge found wrong, the commonest first." flush>
      <Loaded query={query} what="the failure codes">
        {({ failureCodes, nextPageToken }) =>
          failureCodes.length ? (
            <>
              <Table
                label="Failure codes"
                columns={CODES}
                rows={failureCodes}
                rowKey={(it) => `${it.metric} ${it.failureCode}`}
              />
              <Pager paging={paging} next={nextPageToken} />
            </>
          ) : (
            <Empty title="No failure codes">A judge model gives one where a metric scores low.</Empty>
          )
        }
      </Loaded>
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
  const paging = usePaging("flaky-page");
  const query = useQuery(listFlakyCases, { filter, pageSize: PAGE_SIZE, pageToken: paging.token }, STEADY);
  return (
    <Card title="Flaky cases" hint="They both passed and failed with one version of an agent." flush>
      <Loaded query={query} what="the flaky cases">
        {({ cases, nextPageToken }) =>
          cases.length ? (
            <>
              <Table label="Flaky cases" columns={FLAKY} rows={cases} rowKey={(it) => cases.indexOf(it)} />
              <Pager paging={paging} next={nextPageToken} />
            </>
          ) : (
            <Empty title="No flaky cases">Repeating each case within a run brings them out.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
