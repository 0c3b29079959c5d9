/** Many cases at once: from a file, to a file, or into a set. */

import type { MessageInitShape } from "@bufbuild/protobuf";
import { Download, Layers, Plus, Upload } from "lucide-react";
import { useState } from "react";
import { change, clientOf } from "@/api";
import { counted, figure } from "@/format";
import { type CaseFilterSchema, CaseService, type ImportCasesResponse, SetService } from "@/gen";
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
import { SheetsField, uploadedFiles } from "../kit/uploads";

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

function columnsOf(values: Values) {
  const meanings = values.all("meaning");
  const pairs = values.all("column").map((heading, place) => [heading.trim(), meanings[place] ?? ""]);
  return Object.fromEntries(pairs.filter(([heading]) => heading));
}

const importFiles = async (values: Values) =>
  change(importCases, {
    files: await uploadedFiles(values),
    columns: columnsOf(values),
    onConflict: values.text("on_conflict"),
    collection: values.text("collection"),
  });

const imported = (outcome: ImportCasesResponse, close: () => void) => (
  <MessageDialog title="Imported" onClose={close}>
    <p>
      {counted(outcome.createdCount, "case")} added, {figure(outcome.overwrittenCount)} replaced and{" "}
      {figure(outcome.skippedCount)} skipped.
    </p>
    <Warnings warnings={outcome.warnings} />
  </MessageDialog>
);

export const ImportCases = () => (
  <FormDialog
    label="Import"
    title="Import cases"
    submit="Import the files"
    button={{ icon: Upload }}
    needs={importCases}
    onSubmit={importFiles}
    followUp={imported}
  >
    <SheetsField things="cases" />
    <SelectField name="on_conflict" label="If a case’s name is taken" options={CONFLICTS} />
    <TextField
      name="collection"
      label="Collection"
      hint="Optional. Keeps these apart from cases of the same name. When empty, an export’s cases keep their own."
    />
    <Columns />
  </FormDialog>
);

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

export const SetOfMatches = ({ filter }: Filtered) => (
  <FormDialog
    label="Make a set of these"
    submit="Create set"
    button={{ icon: Layers }}
    needs={createSet}
    given={{ filter }}
    leadsTo={({ id }) => `/sets/${id}`}
  >
    <TextField name="set.name" label="Name" hint="It gets every case that matches now." required />
  </FormDialog>
);
