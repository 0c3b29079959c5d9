import { Hourglass } from "lucide-react";
import { useEffect, useRef } from "react";
import { Link, useLocation, useOutletContext } from "react-router";
import { keepPreviousData, skipToken, useQuery } from "@/api";
import { caseLabel, figure, label, readable, reasonInWords, rowsInWords } from "@/format";
import { type ResultRow, ResultService, type Run } from "@/gen";
import type { RunProps } from "@/screen";
import {
  Badge,
  Button,
  Card,
  type Column,
  Empty,
  FilterChip,
  Loaded,
  Pager,
  SearchFilter,
  SegmentFilter,
  StatusBadge,
  Table,
} from "@/ui";
import { conversationPath, usePaging, useUrlState } from "@/url";
import { Winners } from "../battles/Contest";
import { Causes } from "./Causes";
import { isBattle, isUnfinished, statusIn } from "./status";

const ROWS_A_PAGE = 25;
const FILTERS = ["status", "cause", "q", "tag"];

/** A page of the conversations that the address filters for. With no token, nothing is read. */
export function useRows(runId: string, pageToken: string | undefined) {
  const url = useUrlState();
  const request = {
    runId,
    statuses: url.all("status"),
    cause: url.get("cause"),
    query: url.get("q"),
    tags: url.all("tag"),
    pageSize: ROWS_A_PAGE,
    pageToken,
  };
  return useQuery(ResultService.method.listResultRows, pageToken === undefined ? skipToken : request, {
    placeholderData: keepPreviousData,
  });
}

export function RunResults() {
  const run = useOutletContext<Run>();
  const url = useUrlState();
  const paging = usePaging();
  const query = useRows(run.id, paging.token);
  const { passed = 0, failed = 0, errors = 0, unjudged = 0 } = run.progress ?? {};
  const statuses = [
    { value: "", label: "All", count: 1 },
    { value: "failed", label: "Failed", count: failed },
    { value: "error", label: "Errors", count: errors },
    { value: "unjudged", label: label(statusIn(run, "unjudged")), count: unjudged },
    { value: "passed", label: isBattle(run) ? "Judged" : "Passed", count: passed },
  ].filter(({ value, count }) => count || value === url.get("status"));
  const filters = (
    <>
      <FilterChip name="cause" label="One cause" />
      <FilterChip name="tag" label={`Tag: ${url.all("tag").join(" and ")}`} />
      <SegmentFilter name="status" label="Status" options={statuses} />
      <SearchFilter name="q" label="Find a case" />
    </>
  );
  // A panel above, such as a benchmark's matrix, has set a filter and points here.
  const { hash, key } = useLocation();
  const list = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (key && hash === "#conversations") list.current?.scrollIntoView({ block: "nearest" });
  }, [hash, key]);
  const first = paging.number * ROWS_A_PAGE;
  return (
    <>
      {failed + errors > 0 && <Causes run={run} />}
      <div ref={list}>
        <Card title={isBattle(run) ? "Contests" : "Conversations"} actions={filters} flush>
          <Loaded query={query} what="the conversations">
            {({ rows, nextPageToken, totalSize }) =>
              rows.length ? (
                <>
                  <Rows run={run} rows={rows} />
                  <Pager
                    paging={paging}
                    next={nextPageToken}
                    summary={rowsInWords(first, rows.length, totalSize)}
                  />
                </>
              ) : (
                <NoRows run={run} />
              )
            }
          </Loaded>
        </Card>
      </div>
    </>
  );
}

function Rows({ run, rows }: RunProps & { rows: ResultRow[] }) {
  const url = useUrlState();
  const { search } = useLocation();
  const isRepeated = (run.progress?.total ?? 0) > (run.aggregate?.uniqueTestCaseCount ?? 0);
  const columns: (Column<ResultRow> | false)[] = [
    {
      header: "Status",
      width: "1%",
      cell: (row) => <StatusBadge status={statusIn(run, row.status)} />,
    },
    {
      header: "Case",
      cell: (row) => (
        <>
          <div className="row">
            <Link className="row-link" to={conversationPath(row.conversation) + search}>
              {caseLabel(row.caseName)}
            </Link>
            {isRepeated && (
              <span className="muted small nowrap">repetition {row.conversation?.repetition}</span>
            )}
            {row.isOverridden && <Badge tone="unsure">Overridden</Badge>}
            {row.tags.map((tag) => (
              <button
                key={tag}
                type="button"
                className="runs-tag"
                title="Only this tag"
                onClick={() => url.set({ tag })}
              >
                {tag}
              </button>
            ))}
          </div>
          <div className="muted small clamp runs-opening">{readable(row.opening)}</div>
        </>
      ),
    },
    isBattle(run) && { header: "Winner", cell: (row) => <Winners pairings={row.pairings} /> },
    rows.some((row) => row.reason) && {
      header: "Reason",
      width: "40%",
      optional: true,
      cell: (row) => <span className="muted clamp">{readable(reasonInWords(row.reason))}</span>,
    },
    rows.some((row) => row.score !== undefined) && {
      header: "Score",
      numeric: true,
      width: "1%",
      cell: (row) => figure(row.score),
    },
  ];
  return (
    <Table
      label="Conversations"
      columns={columns}
      rows={rows}
      rowKey={(row) => row.conversation?.slot ?? 0}
    />
  );
}

function NoRows({ run }: RunProps) {
  const url = useUrlState();
  if ([...FILTERS, "page"].some(url.get)) {
    const clear = () => url.set(Object.fromEntries(FILTERS.map((name) => [name, ""])));
    return (
      <Empty title="No conversation matches" action={<Button onClick={clear}>Clear the filters</Button>}>
        The search looks at the names of cases.
      </Empty>
    );
  }
  return isUnfinished(run) ? (
    <Empty title="Waiting for the first result" icon={Hourglass}>
      Each conversation appears here once it is judged.
    </Empty>
  ) : (
    <Empty title="No results">The run stopped before any conversation ended. Resume it to get some.</Empty>
  );
}
