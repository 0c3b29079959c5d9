/** Many cases at once: from a file, to a file, or into a set. */

import type { MessageInitShape } from "@bufbuild/protobuf";
import { Download, Layers, Plus, Upload } from "lucide-react";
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
  Button,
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
import { FilesField, uploadedFiles } from "../kit/uploads";

type Filtered = { filter: MessageInitShape<typeof CaseFilterSchema> };

const { importCases } = CaseService.method;
const { createSet } = SetService.method;
const CONFLICTS = optionsFrom({ skip: "Keep the one that is here", overwrite: "Replace it with the file’s" });

const MEANINGS = optionsFrom({
  initial_message: "The first message",
  expected_answer: "A right answer",
  name: "The case’s name",
  expected_outcomes: "Outcomes, one a line",
  context: "Passages that the agent had",
  description: "The description",
  tags: "Tags",
  difficulty: "The difficulty",
  id: "The case’s id",
  persona_description: "Who the user is",
  persona_instructions: "How the user behaves",
  "": "Nothing: leave it out",
});

function Columns() {
  const [count, setCount] = useState(0);
  return (
    <div className="stack tight">
      {Array.from({ length: count }, (_, place) => (
        <fieldset key={place} className="columns" aria-label={`Column ${place + 1}`}>
          <TextField name="column" label="The column headed" />
          <SelectField
            name="meaning"
            label="Holds"
            options={MEANINGS}
            defaultValue={MEANINGS[place]?.value}
          />
        </fieldset>
      ))}
      <div>
        <Button small icon={Plus} onClick={() => setCount(count + 1)}>
          Say what a column holds
        </Button>
      </div>
      <div className="muted small">
        Usual headings, such as question and answer, are understood without this.
      </div>
    </div>
  );
}

function columnsOf({ data }: Values) {
  const meanings = data.getAll("meaning").map(String);
  const pairs = data
    .getAll("column")
    .map((heading, place) => [String(heading).trim(), meanings[place] ?? ""]);
  return Object.fromEntries(pairs.filter(([heading]) => heading));
}

export function ImportCases() {
  const [outcome, setOutcome] = useState<ImportCasesResponse>();
  async function send(values: Values) {
    const response = await change(importCases, {
      files: await uploadedFiles(values),
      columns: columnsOf(values),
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
        submit="Import the files"
        button={{ icon: Upload }}
        needs={importCases}
        onSubmit={send}
      >
        <FilesField things="cases" />
        <SelectField name="on_conflict" label="If a case’s name is taken" options={CONFLICTS} />
        <TextField
          name="collection"
          label="Collection"
          hint="Optional. Keeps these apart from cases of the same name. When empty, an export’s cases keep their own."
        />
        <Columns />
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
