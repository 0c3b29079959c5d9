import { keepPreviousData, useQuery } from "@/api";
import { capitalised, checkInWords, counted, figure, readable } from "@/format";
import { ResultService } from "@/gen/sparring/v1/result_service_pb";
import type { RunProps } from "@/screen";
import { Card, Loaded, Meter, Pager, StatusBadge, toneOf } from "@/ui";
import { usePaging, useUrlState } from "@/url";
import { CauseActions, ModelAdvice } from "./Advice";
import { ExampleLink } from "./ExampleLink";
import { Suspects } from "./Suspects";
import { isUnfinished } from "./status";

const CAUSES_A_PAGE = 6;

export function Causes({ run }: RunProps) {
  const url = useUrlState();
  const paging = usePaging("causes");
  const request = { runId: run.id, pageSize: CAUSES_A_PAGE, pageToken: paging.token };
  const query = useQuery(ResultService.method.listCauses, request, { placeholderData: keepPreviousData });
  const total = (run.progress?.failed ?? 0) + (run.progress?.errors ?? 0);
  const chosen = url.get("cause");
  const hasSuspects = !!run.progress?.failed && !isUnfinished(run) && !run.shrinkId;
  return (
    <>
      <Card
        title="Failures by cause"
        hint="Choose a cause to list its conversations. One may have several."
        actions={
          !isUnfinished(run) &&
          !run.transcriptsErasedAt && <CauseActions run={run} groupedBy={query.data?.groupedBy} />
        }
        flush
      >
        <Loaded query={query} what="the causes">
          {({ causes, nextPageToken, totalSize, adviceCost }) => (
            <>
              <ul className="runs-causes">
                {causes.map(({ id, status, title, count, evidence, cause }) => (
                  <li key={id}>
                    <button
                      type="button"
                      aria-pressed={id === chosen}
                      onClick={() => url.set({ cause: id === chosen ? "" : id, status: "" })}
                    >
                      <StatusBadge status={status} />
                      <span className="grow">
                        <strong className="clamp">{checkInWords(title)}</strong>
                        <span className="muted small clamp">{capitalised(evidence)}</span>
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
                    {cause?.examples.slice(0, id === chosen ? undefined : 1).map((example) => (
                      <p key={example.conversationId} className="runs-example muted small clamp">
                        Example: <ExampleLink runId={run.id} example={example} cause={id} />
                        {example.detail && `: ${readable(example.detail)}`}
                      </p>
                    ))}
                    {cause?.advice && <ModelAdvice runId={run.id} advice={cause.advice} />}
                  </li>
                ))}
              </ul>
              {adviceCost && (
                <p className="runs-advice-cost muted small">The advice has taken {adviceCost}.</p>
              )}
              <Pager
                paging={paging}
                next={nextPageToken}
                summary={totalSize > CAUSES_A_PAGE ? counted(totalSize, "cause") : undefined}
              />
            </>
          )}
        </Loaded>
      </Card>
      {/* After the causes, which would otherwise wait while the server reads every other run. */}
      {hasSuspects && query.data && <Suspects run={run} />}
    </>
  );
}
