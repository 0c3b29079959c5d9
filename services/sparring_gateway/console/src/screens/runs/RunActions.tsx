import { CircleStop, Download, Flag, FlagOff, GitCompareArrows, Play, RotateCw } from "lucide-react";
import { useState } from "react";
import { change, clientOf, explain } from "@/api";
import { counted, dollars } from "@/format";
import { ResultService, RunService } from "@/gen";
import type { RunProps } from "@/screen";
import {
  ActionButton,
  CheckField,
  FormDialog,
  LinkButton,
  Menu,
  NumberField,
  Slot,
  saveFile,
  toast,
} from "@/ui";
import { comparePath } from "@/url";
import { JudgeAgain } from "./JudgeAgain";
import { isBattle, isUnfinished } from "./status";

const { cancelRun, resumeRun, setBaseline } = RunService.method;
const FORMATS = {
  html: "HTML, with transcripts",
  pdf: "PDF, to pass on",
  csv: "CSV, for a spreadsheet",
  json: "JSON, the whole result file",
  junit: "JUnit XML, for CI",
};

export function RunActions({ run }: RunProps) {
  const { id: runId, isBaseline, baselineRunId } = run;
  const compared = isBaseline && !baselineRunId ? comparePath(runId, "") : comparePath(baselineRunId, runId);
  return (
    <>
      <Slot name="runActions" props={{ run }} />
      {isUnfinished(run) ? (
        <FormDialog
          label="Cancel"
          title="Cancel this run?"
          submit="Cancel the run"
          danger
          button={{ icon: CircleStop }}
          needs={cancelRun}
          given={{ runId }}
        >
          <p>Its results so far are kept, and it can be resumed.</p>
        </FormDialog>
      ) : (
        <Resume run={run} />
      )}
      <JudgeAgain run={run} />
      {!isBattle(run) && !run.shrinkId && (
        <>
          <Baseline run={run} />
          <LinkButton icon={GitCompareArrows} to={compared}>
            Compare
          </LinkButton>
        </>
      )}
      <DownloadMenu run={run} />
    </>
  );
}

function Baseline({ run: { id: runId, isBaseline, status, origin, name, fork } }: RunProps) {
  // A fork has one case, and would replace the baseline of them all.
  if (!isBaseline && (status !== "completed" || fork)) return null;
  const alike = origin?.configId ? "with this config" : "on these cases";
  const later = origin?.agentId ? `Later runs of this agent ${alike}` : `Later runs named “${name}”`;
  return (
    <ActionButton
      icon={isBaseline ? FlagOff : Flag}
      needs={setBaseline}
      action={() => change(setBaseline, { runId, unset: isBaseline })}
      done={`${later} are ${isBaseline ? "no longer" : "now"} compared with this one.`}
    >
      {isBaseline ? "Unset baseline" : "Make baseline"}
    </ActionButton>
  );
}

function Resume({ run }: RunProps) {
  const errors = run.progress?.errors ?? 0;
  const isCompleted = run.status === "completed";
  const hasNothingLeft = isCompleted && (!errors || run.kind === "imported");
  if (run.owner || run.shrinkId || run.transcriptsErasedAt || hasNothingLeft) return null;
  const spent = run.aggregate?.totalEstimatedCostUsd;
  const isOutOfMoney = run.statusReason.startsWith("reached the cost limit");
  const words = isCompleted ? "Retry errors" : "Resume";
  return (
    <FormDialog
      label={words}
      submit={words}
      button={isCompleted ? { icon: RotateCw } : { icon: Play, variant: "primary" }}
      needs={resumeRun}
      given={{ runId: run.id, retryErrors: isCompleted }}
    >
      <p>
        {isCompleted
          ? `${counted(errors, "conversation")} with an error will be run again.`
          : "The run goes on from where it stopped."}{" "}
        Passes and failures are kept.
      </p>
      {!isCompleted && errors > 0 && (
        <CheckField name="retry_errors" label={`Also retry ${counted(errors, "error")}`} defaultChecked />
      )}
      <NumberField
        name="max_cost_usd"
        label="New cost limit, in US dollars"
        required={isOutOfMoney}
        hint={`For the whole run${spent ? `, which has spent ${dollars(spent)}` : ""}.${isOutOfMoney ? "" : " Leave it empty to keep the limit as it is."}`}
      />
    </FormDialog>
  );
}

function DownloadMenu({ run }: RunProps) {
  const [busy, setBusy] = useState(false);
  async function download(format: string) {
    setBusy(true);
    try {
      const parts = [];
      for await (const part of clientOf(ResultService).exportReport({ runId: run.id, format }))
        parts.push(part);
      const bytes = parts.map((part) => part.data as Uint8Array<ArrayBuffer>);
      saveFile(parts[0]?.fileName ?? run.id, bytes);
    } catch (error) {
      toast(explain(error), "bad");
    } finally {
      setBusy(false);
    }
  }
  const items = Object.entries(FORMATS).map(([format, label]) => ({
    label,
    onSelect: () => download(format),
  }));
  return <Menu label="Download" icon={Download} busy={busy} items={items} />;
}
