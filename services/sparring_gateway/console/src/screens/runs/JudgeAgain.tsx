import { fromJson, type JsonObject } from "@bufbuild/protobuf";
import { Code } from "@connectrpc/connect";
import { Scale } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";
import { change, codeOf, explain, useQuery } from "@/api";
import { type CreateRunRequest, CreateRunRequestSchema, RunService } from "@/gen";
import type { RunProps } from "@/screen";
import { DialogButton, Loaded, Notice } from "@/ui";
import { runPath } from "@/url";
import { DraftForm } from "../catalogue/kit/DraftForm";
import { Across } from "../catalogue/kit/groups";
import { Amount, Tick, Within } from "../catalogue/kit/inputs";
import { JudgeFields } from "../catalogue/settings/RunSettings";
import { atMissingModel, draftFrom } from "../catalogue/start/request";
import { isBattle, isUnfinished, settledCount } from "./status";

const { createRun, draftRepeat } = RunService.method;

export function JudgeAgain({ run }: RunProps) {
  if (isUnfinished(run) || run.transcriptsErasedAt || !settledCount(run) || run.shrinkId) return null;
  return (
    <DialogButton
      label="Judge again"
      title="Judge this run again"
      wide
      button={{ icon: Scale }}
      needs={createRun}
    >
      {(close) => <Settings run={run} close={close} />}
    </DialogButton>
  );
}

function Settings({ run, close }: RunProps & { close(): void }) {
  const query = useQuery(draftRepeat, { runId: run.id, judgeOnly: true });
  if (codeOf(query.error) === Code.FailedPrecondition)
    return <Notice tone="unsure">{explain(query.error)}</Notice>;
  return (
    <Loaded query={query} what="its settings">
      {(request) => <JudgeForm {...{ run, request, close }} />}
    </Loaded>
  );
}

function JudgeForm({ run, request, close }: RunProps & { request: CreateRunRequest; close(): void }) {
  const [draft, edit] = useState<JsonObject>(() => draftFrom(request));
  const navigate = useNavigate();
  async function send() {
    const { current_cases = true, ...rest } = draft;
    const asked = current_cases ? rest : { ...rest, set_id: "", case_ids: [] };
    const made = await change(createRun, fromJson(CreateRunRequestSchema, asked));
    close();
    await navigate(runPath(made.id));
  }
  return (
    <DraftForm
      {...{ draft, edit }}
      needs={createRun}
      submit="Judge"
      onSubmit={send}
      place={atMissingModel}
      onCancel={close}
    >
      <p>The same conversations get new verdicts, in a new run. The agent is not called.</p>
      <Within at="overrides.judge">
        <JudgeFields
          hint="Give it as provider/name. Cases that have only checks need none."
          required={isBattle(run) || run.kind === "imported"}
        />
      </Within>
      {(request.setId || request.caseIds.length > 0) && (
        <Tick at="current_cases" label="Use the cases’ checks and outcomes as they are now" usually />
      )}
      <Across>
        {!isBattle(run) && (
          <Amount at="overrides.cases_pass_threshold" label="Cases that must pass (%)" placeholder="100" />
        )}
        <Amount at="max_cost_usd" label="Stop at a cost of ($)" placeholder="No limit" />
      </Across>
    </DraftForm>
  );
}
