/** From the form's draft to a `CreateRunRequest`, and from an earlier run to a draft. */

import { fromJson, type JsonObject } from "@bufbuild/protobuf";
import type { Violation } from "@/api";
import type { Run } from "@/gen/sparring/v1/run_pb";
import { CreateRunRequestSchema } from "@/gen/sparring/v1/run_service_pb";
import { RunConfigSchema } from "@/gen/sparring/v1/suite_pb";
import { draftOf, type Value, valueAt, withValue } from "../kit/draft";

/** Left in the form, these would stand for a judge or a user after its model was cleared. */
const FILLED_IN = {
  "judge.pass_threshold": 75,
  "judge.on_missing_outcomes": "error",
  "user_simulator.mode": "persona",
};

export type RunKind = "" | "red_team" | "battle";

/** The form keeps what was typed for another kind of run, and sends none of it. */
export function requestOf(kind: RunKind, draft: JsonObject) {
  const {
    red_team = {},
    battle = {},
    set_id = "",
    baseline_run_id = "",
    early_stop = false,
    reuse = false,
    ...rest
  } = draft;
  const own: Record<RunKind, JsonObject> = {
    "": {
      set_id,
      baseline_run_id,
      early_stop: !!baseline_run_id && !reuse && early_stop,
      reuse_run_id: reuse ? baseline_run_id || "last" : "",
    },
    red_team: { red_team, reuse_run_id: reuse ? "last" : "" },
    battle: { set_id, battle },
  };
  return fromJson(CreateRunRequestSchema, { ...rest, ...own[kind] });
}

/** The same again with the agent as it is now, compared with that run. Without a config, its settings are repeated. */
export function draftLike({ id, status, origin, config }: Run): JsonObject {
  const draft: JsonObject = { agent_id: origin?.agentId ?? "", set_id: origin?.setId ?? "" };
  if (status === "completed") draft.baseline_run_id = id;
  if (origin?.configId) return { ...draft, config_id: origin.configId };
  const settings = config
    ? draftOf(RunConfigSchema, { ...config, agent: undefined, suitePath: "" } as typeof config)
    : {};
  const isUsual = ([path, usual]: [string, Value]) => valueAt(settings, path) === usual;
  const overrides = Object.entries(FILLED_IN)
    .filter(isUsual)
    .reduce((rest, [path]) => withValue(rest, path, undefined), settings);
  return { ...draft, overrides };
}

/** The server blames the case that lacks a judge or a user. In this form, naming a model mends it. */
export function atMissingModel(violation: Violation): Violation {
  const { field, description } = violation;
  const [, role] = description.match(/\b(judge|user_simulator)\.model\b/) ?? [];
  if (!role || !field.startsWith("cases[")) return violation;
  const subject = field.endsWith(".expected_outcomes") ? "the outcomes " : "";
  const advice = description.replace(`${role}.model`, "a model here");
  return { field: `overrides.${role}.model`, description: subject + advice };
}
