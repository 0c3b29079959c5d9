import { counted, dateTime, figure, joined, label, percent, shortId } from "@/format";
import type { Run } from "@/gen";
import { Badge, Meter } from "@/ui";

export const isUnfinished = (run: Run) => run.status === "running" || run.status === "pending";

/** Nobody passes a battle: a contest's "passed" means that it has a verdict. */
export const isBattle = (run: Run) => run.testKinds.includes("battle");

/** Outside an import, only a probe that proves nothing is left without a grade. */
const hasProbes = (run: Run) => run.testKinds.includes("red_team") && run.kind !== "imported";

export function statusIn(run: Run, status: string): string {
  if (status === "unjudged" && hasProbes(run)) return "unproven";
  return isBattle(run) && status === "passed" ? "judged" : status;
}

export function settledCount({ progress }: Run): number {
  return progress ? progress.passed + progress.failed + progress.errors + progress.unjudged : 0;
}

export function countsInWords(run: Run): string {
  const { passed = 0, failed = 0, errors = 0, unjudged = 0, total = 0 } = run.progress ?? {};
  const rest = total - settledCount(run);
  const counts = [
    `${figure(passed)} ${isBattle(run) ? "judged" : "passed"}`,
    failed && `${figure(failed)} failed`,
    errors && counted(errors, "error"),
    unjudged && `${figure(unjudged)} ${statusIn(run, "unjudged")}`,
    rest && `${figure(rest)} ${["completed", "cancelled"].includes(run.status) ? "skipped" : "pending"}`,
  ];
  return joined(counts, ", ");
}

/** Changes whenever its results do. */
export const standingOf = (run: Run) => `${run.status}: ${countsInWords(run)}`;

/** Such as "Judged again". Empty for an ordinary run. */
export const kindInWords = ({ kind }: Run) =>
  ({
    simulated: "",
    rejudged: "Judged again",
    forked: "Fork",
    production_rejudged: "Production, judged again",
  })[kind] ?? label(kind);

export function RunMeter({ run }: { run: Run }) {
  const { passed = 0, failed = 0, errors = 0, unjudged = 0, total = 0 } = run.progress ?? {};
  const parts = [
    { value: passed, tone: isBattle(run) ? "info" : "good" },
    { value: failed, tone: "bad" },
    { value: errors, tone: "unsure" },
    { value: unjudged, tone: "neutral" },
  ] as const;
  return <Meter label={countsInWords(run)} total={total} parts={parts} />;
}

export const RunBadges = ({ run }: { run: Run }) => (
  <>
    {run.isBaseline && <Badge tone="info">Baseline</Badge>}
    {[...run.testKinds.map(label), kindInWords(run)].map((kind) => kind && <Badge key={kind}>{kind}</Badge>)}
  </>
);

export function agentOf({ name, origin, config }: Run): string {
  const contenders = config?.battle?.contenders.map((it) => it.name).join(" vs ");
  if (contenders) return contenders === name ? "" : contenders;
  if (origin?.agentId) return `${origin.agentSlug || "agent"} v${origin.agentVersion}`;
  const kind = config?.agent?.kind;
  if (kind?.case === "model") return kind.value.model;
  if (kind?.case === "extension") return kind.value.type;
  if (kind?.case === "python") return kind.value.split("/").at(-1) ?? "";
  return kind?.case === "endpoint" ? kind.value.url.replace(/^https?:\/\//, "") : "";
}

/** For a menu of runs. */
export function optionOf(run: Run) {
  const passRate = run.aggregate?.passRate;
  const standing = isUnfinished(run) ? "running" : passRate !== undefined && percent(passRate);
  const parts = [run.name, agentOf(run), standing, dateTime(run.createdAt), shortId(run.id)];
  return { value: run.id, label: joined([...parts, run.isBaseline && "baseline"]) };
}
