import { invalid } from "@/api";
import { TextField, type Values } from "@/ui";

const ENDINGS = ".json,.yaml,.yml,.jsonl,.ndjson,.csv,.tsv,.xlsx,.xlsm";
const LARGEST_MIB = 60;

/** `things` are what the files hold, such as "cases". */
export const FilesField = ({ things }: { things: string }) => (
  <TextField
    name="files"
    label="Files"
    type="file"
    multiple
    accept={ENDINGS}
    hint={`One or more of JSON, JSON Lines, YAML, CSV, TSV or Excel. All of their ${things} are taken, or none.`}
    required
  />
);

export function uploadedFiles(values: Values) {
  const files = values.data.getAll("files") as File[];
  if (files.reduce((sum, { size }) => sum + size, 0) > LARGEST_MIB * 2 ** 20)
    throw invalid("files", `are larger than ${LARGEST_MIB} MiB together; import them in parts`);
  return Promise.all(
    files.map(async (file) => ({ name: file.name, content: new Uint8Array(await file.arrayBuffer()) })),
  );
}
