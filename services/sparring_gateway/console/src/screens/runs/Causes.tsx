import { keepPreviousData, useQuery } from "@/api";
import { capitalised, caseLabel, counted, figure, readable } from "@/format";
import { ResultService } from "@/gen/sparring/v1/result_service_pb";
import type { RunProps } from "@/screen";
import { Card, Loaded, Meter, Pager, StatusBadge, toneOf } from "@/ui";
import { usePaging, useUrlState } from "@/url";

const CAUSES_A_PAGE = 6;

/** What the example's reason adds to its cause. */
function detailOf(title: string, reason: string): string {
  return capitalised(reason).startsWith(`${title}: `) ? readable(reason.slice(title.length)) : "";
}

export function Causes({ run }: RunProps) {
  const url = useUrlState();
  const paging = usePaging("causes");
  const request = { runId: run.id, pageSize: CAUSES_A_PAGE, pageToken: paging.token };
  const query = useQuery(ResultService.method.listCauses, request, { placeholderData: keepPreviousData });
  const total = (run.progress?.failed ?? 0) + (run.progress?.errors ?? 0);
  const chosen = url.get("cause");
  return (
    <Card title="Failures by cause" hint="Choose a cause to list its conversations." flush>
      <Loaded query={query} what="the causes">
        {({ causes, nextPageToken, totalSize }) => (
          <>
            <ul className="runs-causes">
              {causes.map(({ id, status, title, count, example }) => (
                <li key={id}>
                  <button
                    type="button"
                    aria-pressed={id === chosen}
                    onClick={() => url.set({ cause: id === chosen ? "" : id, status: "" })}
                  >
                    <StatusBadge status={status} />
                    <span className="grow">
                      <strong className="clamp">{readable(title)}</strong>
                      <span className="muted small clamp">
                        {count > 1 ? "First in" : "In"} “{caseLabel(example?.caseName ?? "")}”
                        {detailOf(title, example?.reason ?? "")}
                      </span>
                    </span>
                    <span className="runs-share wide-only">
                      <Meter
                        label={`of ${figure(total)}`}
                        total={Math.max(total, count)}
                        parts={[{ value: count, tone: toneOf(status) }]}
                      />
                    </span>
                    <span className="numeric">{figure(count)}</span>
                  </button>
                </li>
              ))}
            </ul>
            <Pager
              paging={paging}
              next={nextPageToken}
              summary={totalSize > CAUSES_A_PAGE ? counted(totalSize, "cause") : undefined}
            />
          </>
        )}
      </Loaded>
    </Card>
  );
}
