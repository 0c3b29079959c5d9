import { fromJson, type JsonObject } from "@bufbuild/protobuf";
import { Code } from "@connectrpc/connect";
import { Scale } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";
import { change, codeOf, explain, useQuery } from "@/api";
import { type CreateRunRequest, CreateRunRequestSchema, RunService } from "@/gen/sparring/v1/run_service_pb";
import type { RunProps } from "@/screen";
import { Button, Dialog, Form, Loaded, Notice } from "@/ui";
import { runPath } from "@/url";
import { Across } from "../catalogue/kit/groups";
import { Amount, Drafting, Tick, Within } from "../catalogue/kit/inputs";
import { throwPlaced } from "../catalogue/kit/violations";
import { JudgeFields } from "../catalogue/settings/RunSettings";
import { atMissingModel, draftFrom } from "../catalogue/start/request";
import { isBattle, isUnfinished, settledCount } from "./status";

const { createRun, draftRepeat } = RunService.method;

export function JudgeAgain({ run }: RunProps) {
  const [isOpen, setOpen] = useState(false);
  const query = useQuery(draftRepeat, { runId: run.id, judgeOnly: true }, { enabled: isOpen });
  if (isUnfinished(run) || run.transcriptsErasedAt || !settledCount(run) || run.shrinkId) return null;
  const close = () => setOpen(false);
  return (
    <>
      <Button icon={Scale} needs={createRun} onClick={() => setOpen(true)}>
        Judge again
      </Button>
      {isOpen && (
        <Dialog title="Judge this run again" wide onClose={close}>
          {codeOf(query.error) === Code.FailedPrecondition ? (
            <Notice tone="unsure">{explain(query.error)}</Notice>
          ) : (
            <Loaded query={query} what="its settings">
              {(request) => <JudgeForm {...{ run, request, close }} />}
            </Loaded>
          )}
        </Dialog>
      )}
    </>
  );
}

function JudgeForm({ run, request, close }: RunProps & { request: CreateRunRequest; close(): void }) {
  const [draft, edit] = useState<JsonObject>(() => draftFrom(request));
  const navigate = useNavigate();
  async function send() {
    const { current_cases = true, ...rest } = draft;
    const final = fromJson(
      CreateRunRequestSchema,
      current_cases ? rest : { ...rest, set_id: "", case_ids: [] },
    );
    const made = await change(createRun, final).catch((error) => throwPlaced(error, atMissingModel));
    close();
    await navigate(runPath(made.id));
  }
  return (
    <Form needs={createRun} submit="Judge" onSubmit={send} onCancel={close}>
      <p>The same conversations get new verdicts, in a new run. The agent is not called.</p>
      <Drafting {...{ draft, edit }} root="">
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
      </Drafting>
    </Form>
  );
}
