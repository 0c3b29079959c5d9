/** Many cases at once: from a file, to a file, or into a set. */

import type { MessageInitShape } from "@bufbuild/protobuf";
import { Download, Layers, Upload } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";
import { change, clientOf } from "@/api";
import { counted, figure } from "@/format";
import {
  type CaseFilterSchema,
  CaseService,
  type ImportCasesResponse,
} from "@/gen/sparring/v1/case_service_pb";
import { SetService } from "@/gen/sparring/v1/set_service_pb";
import {
  ActionButton,
  FormDialog,
  MessageDialog,
  optionsFrom,
  SelectField,
  saveFile,
  TextField,
  toast,
  type Values,
  Warnings,
} from "@/ui";

type Filtered = { filter: MessageInitShape<typeof CaseFilterSchema> };

const { importCases } = CaseService.method;
const { createSet } = SetService.method;
const FORMATS: Record<string, string> = {
  json: "json",
  yaml: "yaml",
  yml: "yaml",
  jsonl: "jsonl",
  ndjson: "jsonl",
  csv: "csv",
  tsv: "tsv",
  xlsx: "xlsx",
  xlsm: "xlsx",
};
const CONFLICTS = optionsFrom({ skip: "Keep the one that is here", overwrite: "Replace it with the file’s" });

export function ImportCases() {
  const [outcome, setOutcome] = useState<ImportCasesResponse>();
  async function send(values: Values) {
    const file = values.data.get("data") as File;
    const response = await change(importCases, {
      content: { case: "data", value: new Uint8Array(await file.arrayBuffer()) },
      format: FORMATS[file.name.split(".").at(-1)?.toLowerCase() ?? ""],
      onConflict: values.text("on_conflict"),
      collection: values.text("collection"),
    });
    setOutcome(response);
  }
  return (
    <>
      <FormDialog
        label="Import"
        title="Import cases"
        submit="Import the file"
        button={{ icon: Upload }}
        needs={importCases}
        onSubmit={send}
      >
        <TextField
          name="data"
          label="File"
          type="file"
          accept={Object.keys(FORMATS)
            .map((it) => `.${it}`)
            .join()}
          hint="JSON, JSON Lines, YAML, CSV, TSV or Excel. All of its cases are taken, or none."
          required
        />
        <SelectField name="on_conflict" label="If a case’s name is taken" options={CONFLICTS} />
        <TextField
          name="collection"
          label="Collection"
          hint="Optional. Keeps these apart from cases of the same name."
        />
      </FormDialog>
      {outcome && (
        <MessageDialog title="Imported" onClose={() => setOutcome(undefined)}>
          <p>
            {counted(outcome.createdCount, "case")} added, {figure(outcome.overwrittenCount)} replaced and{" "}
            {figure(outcome.skippedCount)} skipped.
          </p>
          <Warnings warnings={outcome.warnings} />
        </MessageDialog>
      )}
    </>
  );
}

export function ExportCases({ filter }: Filtered) {
  async function download() {
    const { json, count } = await clientOf(CaseService).exportCases({ filter });
    saveFile("cases.json", [json], "application/json");
    toast(`Exported ${counted(count, "case")}.`);
  }
  return (
    <ActionButton icon={Download} action={download} title="Those that match the filters">
      Export
    </ActionButton>
  );
}

export function SetOfMatches({ filter }: Filtered) {
  const navigate = useNavigate();
  async function make(values: Values) {
    const { id } = await change(createSet, { set: { name: values.text("set.name") }, filter });
    await navigate(`/sets/${id}`);
  }
  return (
    <FormDialog
      label="Make a set of these"
      submit="Create set"
      button={{ icon: Layers }}
      needs={createSet}
      onSubmit={make}
    >
      <TextField name="set.name" label="Name" hint="It gets every case that matches now." required />
    </FormDialog>
  );
}
