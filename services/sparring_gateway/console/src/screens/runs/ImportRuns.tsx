import { Upload } from "lucide-react";
import { useState } from "react";
import { Link, useNavigate } from "react-router";
import { change, explain, invalid, violationsOf } from "@/api";
import { counted, readable } from "@/format";
import { type ImportRunFileResponse, RunService } from "@/gen";
import { DialogButton, Form, Notice, TextField, type Values } from "@/ui";
import { runPath } from "@/url";
import { FilesField } from "../catalogue/kit/uploads";

const { importRunFile } = RunService.method;
// A little under what the gateway takes in one request.
const LARGEST_BYTES = 32 * 2 ** 20 - 2 ** 12;

/** By file: what it became, or why it was refused. */
type Outcomes = Map<string, { file: File; made?: ImportRunFileResponse; faults?: string[] }>;

const keyOf = ({ name, size, lastModified }: File) => `${name}/${size}/${lastModified}`;

async function importFile(file: File, score: string) {
  if (file.size > LARGEST_BYTES) return { faults: ["It is over 32 MiB. Split it into smaller files."] };
  try {
    const data = new Uint8Array(await file.arrayBuffer());
    return { made: await change(importRunFile, { fileName: file.name, data, score }) };
  } catch (error) {
    const faults = violationsOf(error).map((it) => it.description);
    return { faults: faults.length ? faults : [explain(error)] };
  }
}

export const ImportRuns = () => (
  <DialogButton
    label="Import"
    title="Import recorded runs"
    wide
    button={{ icon: Upload }}
    needs={importRunFile}
  >
    {(close) => <ImportForm close={close} />}
  </DialogButton>
);

function ImportForm({ close }: { close(): void }) {
  const [outcomes, setOutcomes] = useState<Outcomes>(new Map());
  const navigate = useNavigate();
  async function send(values: Values) {
    const files = values.files("files");
    // A second try, after some were refused, imports no file twice.
    const now: Outcomes = new Map([...outcomes].filter(([, it]) => it.made));
    for (const file of files.filter((it) => !now.has(keyOf(it)))) {
      now.set(keyOf(file), { file, ...(await importFile(file, values.text("score").trim())) });
      setOutcomes(new Map(now));
    }
    const [first, ...others] = now.values();
    const refused = [...now.values()].filter((it) => it.faults).length;
    if (refused) throw invalid("files", `${counted(refused, "file")} could not be imported, as told below`);
    if (first?.made?.run && !others.length && !first.made.notes.length)
      await navigate(runPath(first.made.run.id));
  }
  return (
    <Form needs={importRunFile} submit="Import the files" onSubmit={send} onCancel={close}>
      <FilesField hint="Each becomes a run: a result file, conversations in JSON or JSON Lines, results of tau-bench, tau2-bench or Inspect AI, or a sheet of scores. Up to 32 MiB each." />
      <TextField
        name="score"
        label="Grade"
        hint="Its name, where the records have several. “none” leaves them ungraded."
      />
      {[...outcomes].map(([key, { file, made, faults }]) => (
        <Notice key={key} tone={made ? "good" : "bad"} role="status" title={file.name}>
          {made?.run && (
            <p>
              <Link to={runPath(made.run.id)}>
                {counted(made.run.progress?.total ?? 0, "conversation")} imported
              </Link>
            </p>
          )}
          {(faults ?? made?.notes)?.map((text) => (
            <p key={text}>{readable(text)}</p>
          ))}
        </Notice>
      ))}
    </Form>
  );
}
