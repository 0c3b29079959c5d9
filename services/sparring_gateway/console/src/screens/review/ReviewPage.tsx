import { Dices, Play } from "lucide-react";
import { Outlet } from "react-router";
import { change, skipToken, useQuery } from "@/api";
import { counted, dateTime, figure, readable } from "@/format";
import { ReviewService } from "@/gen/sparring/v1/review_service_pb";
import type { Run } from "@/gen/sparring/v1/run_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import {
  FormDialog,
  LinkButton,
  NumberField,
  Page,
  SelectField,
  SelectFilter,
  Tabs,
  toast,
  type Values,
} from "@/ui";
import { useUrlState } from "@/url";
import { isBattle } from "../runs/status";
import { nextAfter, useQueue } from "./queue";

const { listReviews, sampleForReview, decideReview } = ReviewService.method;

const canBeSampled = (run: Run) => !!run.finishedAt && !run.transcriptsErasedAt && !isBattle(run);

/** The newest runs, and the chosen one however old it is. */
function useRunOptions(fits = (run: Run) => !isBattle(run)) {
  const chosen = useUrlState().get("run");
  const runs = useQuery(RunService.method.listRuns, { pageSize: 100 }).data?.runs ?? [];
  const isListed = !chosen || runs.some((run) => run.id === chosen);
  const older = useQuery(RunService.method.getRun, isListed ? skipToken : { runId: chosen }).data;
  return [...(older && !isListed ? [older] : []), ...runs]
    .filter(fits)
    .map((run) => ({ value: run.id, label: `${readable(run.name)} · ${dateTime(run.createdAt)}` }));
}

export function ReviewPage() {
  const queue = useQueue();
  const { reviews = [], nextPageToken } = useQuery(listReviews, queue.pending).data ?? {};
  const first = nextAfter("", reviews);
  const actions = (
    <>
      <DrawSample />
      {first && (
        <LinkButton variant="primary" icon={Play} needs={decideReview} to={queue.path(first)}>
          Review {figure(reviews.length)}
          {nextPageToken && "+"} pending
        </LinkButton>
      )}
    </>
  );
  const tabs = [
    { label: "Queue", to: queue.path() },
    { label: "The judge’s agreement", to: queue.path("agreement") },
  ];
  return (
    <Page
      title="Review"
      subtitle="Correct verdicts, and measure how far the judge can be trusted."
      actions={actions}
    >
      <Tabs label="Views of review" tabs={tabs} />
      <Outlet />
    </Page>
  );
}

export function RunFilter({ none }: { none: string }) {
  return <SelectFilter name="run" label="Run" options={[{ value: "", label: none }, ...useRunOptions()]} />;
}

function DrawSample() {
  const url = useUrlState();
  const runs = useRunOptions(canBeSampled);
  async function draw(values: Values) {
    const size = { case: "count", value: values.number("count") ?? 0 } as const;
    const drawn = await change(sampleForReview, { runId: values.text("run_id"), size });
    toast(`The sample has ${figure(drawn.sampledCount)} of ${counted(drawn.verdictCount, "verdict")}.`);
    url.set({ run: drawn.runId, status: "", reason: "" });
  }
  return (
    <FormDialog
      label="Draw a sample"
      submit="Draw"
      button={{ icon: Dices, disabled: !runs.length }}
      needs={sampleForReview}
      onSubmit={draw}
    >
      <SelectField
        name="run_id"
        label="From the run"
        options={runs}
        defaultValue={url.get("run") || undefined}
      />
      <NumberField
        name="count"
        label="Verdicts"
        hint="Drawn at random. Under 30 say little about the judge. A larger sample holds any smaller one."
        defaultValue={50}
        min={1}
        step={1}
        required
      />
    </FormDialog>
  );
}
