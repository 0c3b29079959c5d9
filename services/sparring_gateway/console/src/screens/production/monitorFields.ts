/** Between a monitor and its form. What the form does not show is kept as it is. */

import { clone, create } from "@bufbuild/protobuf";
import { invalid } from "@/api";
import { splitAt } from "@/format";
import {
  CaseSchema,
  type Check,
  CheckSchema,
  JudgeSchema,
  MetricChoiceSchema,
  type MetricEntry,
  ModelSettingsSchema,
  type Monitor,
  MonitorSchema,
} from "@/gen";
import type { Values } from "@/ui";
import { outcomesFrom } from "../catalogue/cases/kept";

export const USUAL_THRESHOLD = 75;
/** As an etag, it refuses to replace one that someone else has made meanwhile. */
const NO_MONITOR = "0";

const isBan = ({ type, scope, ignoreCase, valueJson }: Check) =>
  type === "not_contains" &&
  scope === "all" &&
  ignoreCase &&
  valueJson.startsWith('"') &&
  !valueJson.includes("\\n");

export const bannedPhrases = ({ rubric }: Monitor): string[] =>
  rubric?.checks.filter(isBan).map((it) => JSON.parse(it.valueJson)) ?? [];

export const otherChecks = ({ rubric }: Monitor) => rubric?.checks.filter((it) => !isBan(it)) ?? [];

export function monitorFrom(before: Monitor, values: Values, custom: MetricEntry[]): Monitor {
  const monitor = clone(MonitorSchema, before);
  monitor.etag ||= NO_MONITOR;
  monitor.sampleRate = (values.number("monitor.sample_rate") ?? 0) / 100;
  monitor.dailyLimit = values.number("monitor.daily_limit") ?? 0;
  monitor.dailyCostLimitUsd = values.number("monitor.daily_cost_limit_usd");
  monitor.quietSeconds = values.number("monitor.quiet_seconds");

  const rubric = monitor.rubric ?? create(CaseSchema);
  const ban = { type: "not_contains", scope: "all", ignoreCase: true };
  rubric.checks = [
    ...otherChecks(before),
    ...splitAt(values.text("monitor.rubric.checks"), "\n").map((it) =>
      create(CheckSchema, { ...ban, valueJson: JSON.stringify(it) }),
    ),
  ];
  rubric.expectedOutcomes = outcomesFrom(values.text("monitor.rubric.expected_outcomes"), rubric);
  rubric.evaluationCriteriaOverride = values.text("monitor.rubric.evaluation_criteria_override");
  monitor.rubric = rubric;

  const model = values.text("monitor.judge.model").trim();
  const threshold = values.number("monitor.judge.pass_threshold");
  const judge = monitor.judge ?? create(JudgeSchema);
  // The key and address of one provider must not go to another.
  const isSameProvider = judge.model?.model.split("/")[0] === model.split("/")[0];
  if (judge.model?.model !== model)
    judge.model =
      isSameProvider && judge.model
        ? { ...judge.model, model, price: undefined }
        : create(ModelSettingsSchema, { model });
  judge.passThreshold = threshold ?? USUAL_THRESHOLD;
  // A monitor does not read the catalogue, so it takes a copy of a custom metric.
  const newMetric = (metric: string) => {
    const { rubric, isBinary, weight, tier } = custom.find((it) => it.name === metric) ?? {};
    return create(MetricChoiceSchema, { metric, rubric, isBinary, weight, tier });
  };
  judge.metrics = values
    .all("monitor.judge.metrics")
    .map((metric) => judge.metrics.find((it) => it.metric === metric) ?? newMetric(metric));
  // Sent even with no model, so that the server refuses them and they are not dropped unseen.
  monitor.judge = model || judge.metrics.length || threshold !== undefined ? judge : undefined;
  if (!monitor.judge && (rubric.expectedOutcomes.length || rubric.evaluationCriteriaOverride.trim()))
    throw invalid("monitor.judge.model", "is needed for outcomes and for guidance");
  return monitor;
}
