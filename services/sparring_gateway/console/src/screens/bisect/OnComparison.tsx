import { SearchCode } from "lucide-react";
import { Link } from "react-router";
import { useQuery } from "@/api";
import { counted } from "@/format";
import { BisectService } from "@/gen";
import { Card, FormDialog, JobStatus, Loaded, Time } from "@/ui";
import { priceOf } from "../runs/CostEstimate";
import { bisectPath, headline, LimitFields } from "./BisectPage";

const { createBisect, estimateBisect, listBisects } = BisectService.method;

interface Runs {
  baselineRunId: string;
  candidateRunId: string;
}

function Estimate(runs: Runs) {
  const query = useQuery(estimateBisect, runs, { refetchOnWindowFocus: false });
  return (
    <Loaded query={query} what="the estimate">
      {({ edits, regressedCaseCount, likelyReplayCount, likely, budget, atMost }) => (
        <>
          <p>
            {counted(edits.length, "edit")}, {counted(regressedCaseCount, "regressed case")}. If the failure
            is sure, it takes some {counted(likelyReplayCount, "replay")}, {priceOf(likely)}. It may take up
            to {budget}, {priceOf(atMost)}.
          </p>
          <LimitFields budget={budget} />
        </>
      )}
    </Loaded>
  );
}

/** Starts a bisect of the two runs, and lists their earlier ones. */
export function Bisects(runs: Runs) {
  const earlier = useQuery(listBisects, { candidateRunId: runs.candidateRunId }).data?.bisects.filter(
    (it) => it.baselineRunId === runs.baselineRunId,
  );
  return (
    <Card title="Which edit broke it?" tight>
      <div className="row">
        <span className="muted grow">
          Cases that regressed are replayed with some of the edits undone, to find those at fault.
        </span>
        <FormDialog
          label="Find the edit"
          submit="Start"
          button={{ icon: SearchCode }}
          needs={createBisect}
          given={runs}
          leadsTo={bisectPath}
        >
          <Estimate {...runs} />
        </FormDialog>
      </div>
      {earlier?.map((bisect) => (
        <div key={bisect.id} className="row">
          <Link to={bisectPath(bisect)}>{headline(bisect)}</Link>
          <JobStatus job={bisect} />
          <span className="muted small">
            <Time time={bisect.createdAt} />
          </span>
        </div>
      ))}
    </Card>
  );
}
