/** From the form's draft to a `CreateRunRequest`, and from an earlier run to a draft. */

import { fromJson, type JsonObject } from "@bufbuild/protobuf";
import type { Run } from "@/gen/sparring/v1/run_pb";
import { CreateRunRequestSchema } from "@/gen/sparring/v1/run_service_pb";
import { RunConfigSchema } from "@/gen/sparring/v1/suite_pb";
import { draftOf } from "../kit/draft";

export type RunKind = "" | "red_team" | "battle";

/** The form keeps what was typed for another kind of run, and sends none of it. */
export function requestOf(kind: RunKind, draft: JsonObject) {
  const {
    red_team = {},
    battle = {},
    set_id = "",
    baseline_run_id = "",
    early_stop = false,
    ...rest
  } = draft;
  const own: Record<RunKind, JsonObject> = {
    "": { set_id, baseline_run_id, early_stop: !!baseline_run_id && early_stop },
    red_team: { red_team },
    battle: { set_id, battle },
  };
  return fromJson(CreateRunRequestSchema, { ...rest, ...own[kind] });
}

/** The same again with the agent as it is now, compared with that run. Without a config, its settings are repeated. */
export function draftLike({ id, name, status, origin, config }: Run): JsonObject {
  const draft: JsonObject = { name, agent_id: origin?.agentId ?? "", set_id: origin?.setId ?? "" };
  if (status === "completed") draft.baseline_run_id = id;
  if (origin?.configId) return { ...draft, config_id: origin.configId };
  const settings = config
    ? draftOf(RunConfigSchema, { ...config, agent: undefined, suitePath: "" } as typeof config)
    : {};
  return { ...draft, overrides: settings };
}
