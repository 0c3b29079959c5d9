/** From the form's draft to a `CreateRunRequest`, and from an earlier run to a draft. */

import { fromJson, type JsonObject } from "@bufbuild/protobuf";
import type { Violation } from "@/api";
import { EVERY_CASE } from "@/choices";
import { draftOf, valueAt, withValue } from "@/draft";
import { type CreateRunRequest, CreateRunRequestSchema } from "@/gen";

/** Left in the form, these would stand for a judge or a user after its model was cleared. */
const FILLED_IN = {
  "judge.pass_threshold": 75,
  "judge.on_missing_outcomes": "error",
  "user_simulator.mode": "persona",
};

export type RunKind = "" | "red_team" | "battle";

/** In a draft's `set_id`, stands for its `case_ids`. */
export const NAMED_CASES = "(named)";
/** In `baseline_run_id`. */
export const [ITS_BASELINE, NO_BASELINE] = ["auto", "none"];

/** The form keeps what was typed for another kind of run, and sends none of it. */
export function requestOf(kind: RunKind, draft: JsonObject) {
  const {
    red_team = {},
    battle = {},
    set_id = "",
    case_ids = [],
    baseline_run_id = ITS_BASELINE,
    comparison_options = { gate: "significance" },
    early_stop = false,
    reuse = false,
    ...rest
  } = draft;
  const usualSet = draft.config_id || draft.suite_id ? "" : EVERY_CASE.value;
  const cases: JsonObject = set_id === NAMED_CASES ? { case_ids } : { set_id: set_id || usualSet };
  const isChosen = ![ITS_BASELINE, NO_BASELINE].includes(String(baseline_run_id));
  const earlier: JsonObject = {
    baseline_run_id,
    ...(baseline_run_id !== NO_BASELINE && { comparison_options }),
    early_stop: isChosen && !reuse && valueAt(comparison_options, "gate") !== "threshold" && early_stop,
    reuse_run_id: reuse ? (isChosen ? baseline_run_id : "last") : "",
  };
  const own: Record<RunKind, JsonObject> = {
    "": { ...cases, ...earlier },
    red_team: { red_team, ...earlier },
    battle: { ...cases, battle },
  };
  return fromJson(CreateRunRequestSchema, { ...rest, ...own[kind] });
}

/** Of a request from `DraftRepeat`. Its mask makes an emptied field mean the default, and not the config's. */
export function draftFrom(request: CreateRunRequest): JsonObject {
  const draft = draftOf(CreateRunRequestSchema, request);
  // A user who has a script and no mode follows the script.
  const hasScript = !!request.overrides?.userSimulator?.scriptedMessages.length;
  return Object.entries(FILLED_IN)
    .filter(
      ([path, usual]) => valueAt(draft.overrides, path) === usual && !(hasScript && usual === "persona"),
    )
    .reduce((rest, [path]) => withValue(rest, `overrides.${path}`, undefined), draft);
}

/** The server blames the case that lacks a judge or a user. In this form, naming a model mends it. */
export function atMissingModel(violation: Violation): Violation {
  const { field, description } = violation;
  if (["judge", "config.judge"].includes(field)) return { field: "overrides.judge.model", description };
  const [, role] = description.match(/\b(judge|user_simulator)\.model\b/) ?? [];
  if (!role || !field.startsWith("cases[")) return violation;
  const subject = field.endsWith(".expected_outcomes") ? "the outcomes " : "";
  const advice = description.replace(`${role}.model`, "a model here");
  return { field: `overrides.${role}.model`, description: subject + advice };
}
