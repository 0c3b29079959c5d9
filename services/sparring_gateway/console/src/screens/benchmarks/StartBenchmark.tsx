import { create, fromJson, type JsonObject } from "@bufbuild/protobuf";
import { useState } from "react";
import { useNavigate } from "react-router";
import { change, clientOf, invalid, useQuery, type Violation } from "@/api";
import { draftOf, withValue } from "@/draft";
import { counted, dateTime } from "@/format";
import { CreateRunRequestSchema, RunService } from "@/gen";
import { Card, Notice } from "@/ui";
import { withQuery } from "@/url";
import { DraftForm, throwPlaced } from "../catalogue/kit/DraftForm";
import { Across, Repeated } from "../catalogue/kit/groups";
import { Amount, Choice, Count } from "../catalogue/kit/inputs";
import { ModelFields } from "../catalogue/settings/models";

const { createRun, listRuns } = RunService.method;
const STARTER = "starter";
/** A run of one model is named "benchmark: model". */
const benchmarkOf = (runName: string) => runName.replace(/: .*/, "");

/** The starter, or the tests and the judge of an earlier run. */
async function testsOf(runId: string): Promise<JsonObject> {
  const request = runId
    ? await clientOf(RunService).draftRepeat({ runId })
    : create(CreateRunRequestSchema, { suiteId: STARTER, name: STARTER });
  const draft = draftOf(CreateRunRequestSchema, request);
  const { baseline_run_id, comparison_options, early_stop, seed, ...rest } = draft;
  return rest;
}

export function StartBenchmark() {
  const [draft, edit] = useState<JsonObject>({ models: [{}] });
  // By what was asked. After a refusal, those that had started are not started again.
  const [started, setStarted] = useState<Record<string, string>>({});
  const navigate = useNavigate();
  const runs = useQuery(listRuns, { testKind: "benchmark", pageSize: 100 }).data?.runs ?? [];
  const earlier = runs.filter(
    (run, place) =>
      run.isRepeatable &&
      benchmarkOf(run.name) !== STARTER &&
      place === runs.findIndex((it) => it.isRepeatable && benchmarkOf(it.name) === benchmarkOf(run.name)),
  );

  async function send() {
    const { like = "", repetitions, max_cost_usd } = draft;
    const models = (draft.models ?? []) as JsonObject[];
    if (!models.length) throw invalid("models", "add a model to test");
    const tests = await testsOf(String(like));
    const ids = new Set<string>();
    for (const [place, model] of models.entries()) {
      const fields = {
        name: `${benchmarkOf(String(tests.name))}: ${model.model}`.slice(0, 255),
        "overrides.agent.model": model,
        max_cost_usd,
        ...(repetitions && { "overrides.repetitions": repetitions }),
      };
      const asked = Object.entries(fields).reduce((all, [path, value]) => withValue(all, path, value), tests);
      const request = fromJson(CreateRunRequestSchema, asked);
      request.overrideMask?.paths.push("agent.model");
      const key = JSON.stringify([like, model]);
      const atModel = ({ field, description }: Violation) => ({
        field: field
          .replace(/^(overrides|config)\.agent(\.model$)?(\.model(?=\.))?/, `models[${place}]`)
          .replace(/\]$/, "].model")
          .replace("overrides.", ""),
        description,
      });
      const id =
        started[key] ?? (await change(createRun, request).catch((error) => throwPlaced(error, atModel))).id;
      setStarted((now) => ({ ...now, [key]: id }));
      ids.add(id);
    }
    await navigate(withQuery("/benchmarks", { run: [...ids] }));
  }
  const benchmarks = [
    { value: "", label: "Starter: arithmetic, instructions, logic, SQL and tools" },
    ...earlier.map((run) => ({
      value: run.id,
      label: `${benchmarkOf(run.name)}, as run on ${dateTime(run.createdAt)}`,
    })),
  ];
  const count = Object.keys(started).length;
  return (
    <div className="catalogue-form stack">
      <DraftForm {...{ draft, edit }} needs={createRun} submit="Start" onSubmit={send}>
        <Card title="What to run">
          <Choice at="like" label="Benchmark" options={benchmarks} />
          <Repeated at="models" noun="a model" title="Models" hint="Each gets a run of its own.">
            <ModelFields at="" label="Model" required />
          </Repeated>
          <Across>
            <Count
              at="repetitions"
              label="Repetitions"
              min={1}
              placeholder={draft.like ? "As in that run" : "1"}
            />
            <Amount at="max_cost_usd" label="Stop each at a cost of ($)" placeholder="No limit" />
          </Across>
        </Card>
        {count > 0 && (
          <Notice>{counted(count, "run has", "runs have")} started, and will not be started again.</Notice>
        )}
      </DraftForm>
    </div>
  );
}
