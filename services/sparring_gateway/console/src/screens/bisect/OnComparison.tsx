import { SearchCode } from "lucide-react";
import { Link, useNavigate } from "react-router";
import { change, useQuery } from "@/api";
import { counted, dollars } from "@/format";
import { BisectService } from "@/gen/sparring/v1/bisect_service_pb";
import type { RunEstimate } from "@/gen/sparring/v1/estimate_service_pb";
import { Card, FormDialog, Loaded, Time, type Values } from "@/ui";
import { LimitFields, limitsOf } from "./LimitFields";
import { BisectStatus, bisectPath, headline } from "./status";

const { createBisect, estimateBisect, listBisects } = BisectService.method;

interface Runs {
  baselineRunId: string;
  candidateRunId: string;
}

const price = (estimate?: RunEstimate) =>
  estimate?.estimatedCostUsd === undefined
    ? "at an unknown cost"
    : `for about ${dollars(estimate.estimatedCostUsd)}${estimate.costIsPartial ? " and more" : ""}`;

function Estimate(runs: Runs) {
  const query = useQuery(estimateBisect, runs, { refetchOnWindowFocus: false });
  return (
    <Loaded query={query} what="the estimate">
      {({ edits, regressedCaseCount, likelyReplayCount, likely, budget, atMost }) => (
        <>
          <p>
            {counted(edits.length, "edit")}, {counted(regressedCaseCount, "regressed case")}. If the failure
            is sure, it takes some {counted(likelyReplayCount, "replay")}, {price(likely)}. It may take up to{" "}
            {budget}, {price(atMost)}.
          </p>
          <LimitFields budget={budget} />
        </>
      )}
    </Loaded>
  );
}

/** Starts a bisect of the two runs, and lists their earlier ones. */
export function Bisects(runs: Runs) {
  const navigate = useNavigate();
  const earlier = useQuery(listBisects, { candidateRunId: runs.candidateRunId }).data?.bisects.filter(
    (it) => it.baselineRunId === runs.baselineRunId,
  );
  async function start(values: Values) {
    await navigate(bisectPath(await change(createBisect, { ...runs, ...limitsOf(values) })));
  }
  return (
    <Card title="Which edit broke it?">
      <div className="stack tight">
        <div className="row">
          <span className="muted grow">
            Cases that regressed are replayed with some of the edits undone, to find those at fault.
          </span>
          <FormDialog
            label="Find the edit"
            submit="Start"
            button={{ icon: SearchCode }}
            needs={createBisect}
            onSubmit={start}
          >
            <Estimate {...runs} />
          </FormDialog>
        </div>
        {earlier?.map((bisect) => (
          <div key={bisect.id} className="row">
            <Link to={bisectPath(bisect)}>{headline(bisect)}</Link>
            <BisectStatus bisect={bisect} />
            <span className="muted small">
              <Time time={bisect.createdAt} />
            </span>
          </div>
        ))}
      </div>
    </Card>
  );
}
