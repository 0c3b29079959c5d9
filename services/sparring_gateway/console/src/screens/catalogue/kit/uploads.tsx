import { invalid } from "@/api";
import { TextField, type Values } from "@/ui";

const ENDINGS = ".json,.yaml,.yml,.jsonl,.ndjson,.csv,.tsv,.xlsx,.xlsm";
const LARGEST_MIB = 60;

/** Read it with `values.files("files")`. */
export const FilesField = (props: { hint: string; accept?: string }) => (
  <TextField name="files" label="Files" type="file" multiple required {...props} />
);

/** `things` are what the files hold, such as "cases". */
export const SheetsField = ({ things }: { things: string }) => (
  <FilesField
    accept={ENDINGS}
    hint={`One or more of JSON, JSON Lines, YAML, CSV, TSV or Excel. All of their ${things} are taken, or none.`}
  />
);

export function uploadedFiles(values: Values) {
  const files = values.files("files");
  if (files.reduce((sum, { size }) => sum + size, 0) > LARGEST_MIB * 2 ** 20)
    throw invalid("files", `are larger than ${LARGEST_MIB} MiB together; import them in parts`);
  return Promise.all(
    files.map(async (file) => ({ name: file.name, content: new Uint8Array(await file.arrayBuffer()) })),
  );
}
