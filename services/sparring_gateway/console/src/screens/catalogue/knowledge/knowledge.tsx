import { BookOpen, FileText, Upload } from "lucide-react";
import { useRef } from "react";
import { Link } from "react-router";
import {
  causeInWords,
  change,
  explain,
  invalid,
  keepPreviousData,
  messageInWords,
  useQuery,
  violationsOf,
} from "@/api";
import { counted, readable } from "@/format";
import { type Document, type KnowledgeBase, KnowledgeService } from "@/gen";
import { Card, Empty, FormDialog, Loaded, Said, SearchFilter, toast, type Values } from "@/ui";
import { useUrlState } from "@/url";
import { EntryTable, gist, NewButton } from "../kit/EntryList";
import { Line, Prose } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";
import { FilesField } from "../kit/uploads";

const { createDocument, searchKnowledge } = KnowledgeService.method;
const FORMATS: Record<string, string> = { text: "Text", markdown: "Markdown", html: "HTML", pdf: "PDF" };
const LARGEST_FILE = 32 * 2 ** 20;

function causeOf(error: unknown) {
  const [violation] = violationsOf(error);
  const said = violation ? causeInWords(violation.description, "it") : explain(error);
  return said.charAt(0).toLowerCase() + said.slice(1);
}

function UploadFiles({ knowledgeBaseId }: { knowledgeBaseId: string }) {
  // Trying again after one file was refused does not send the others twice.
  const sent = useRef(new WeakSet<File>());
  async function upload(values: Values) {
    const files = values.files("files");
    const refusals = [];
    for (const file of files.filter((it) => !sent.current.has(it))) {
      try {
        if (file.size > LARGEST_FILE) throw new Error("it is larger than 32 MiB");
        const content = new Uint8Array(await file.arrayBuffer());
        const document = { knowledgeBaseId, name: file.name, content };
        const { warning } = await change(createDocument, { document });
        if (warning) toast(messageInWords(warning));
        sent.current.add(file);
      } catch (error) {
        refusals.push(`${file.name} was not added: ${causeOf(error)}`);
      }
    }
    const added = `${counted(files.length - refusals.length, "document")} added.`;
    if (refusals.length)
      throw invalid("files", [...refusals, ...(files.length > 1 ? [added] : [])].join(" "));
    toast(added);
  }
  return (
    <FormDialog
      label="Upload"
      title="Upload documents"
      submit="Add"
      button={{ icon: Upload }}
      needs={createDocument}
      onSubmit={upload}
    >
      <FilesField hint="Text, Markdown, HTML or PDF, up to 32 MiB each. Only their text is kept." />
    </FormDialog>
  );
}

function Passages(request: { knowledgeBaseId: string; text: string }) {
  const query = useQuery(searchKnowledge, request, { placeholderData: keepPreviousData });
  return (
    <Card flush>
      <Loaded query={query} what="the nearest passages">
        {({ passages }) =>
          passages.length ? (
            <ol className="catalogue-rows divided" aria-label="Passages">
              {passages.map((it) => (
                <li key={`${it.documentId} ${it.index}`} className="stack tight">
                  <div className="row between">
                    <Link to={`/documents/${it.documentId}`}>{readable(it.documentName)}</Link>
                    <span className="muted small">
                      Passage {it.index + 1} · similarity {it.similarity.toFixed(2)}
                    </span>
                  </div>
                  <Said text={it.text} />
                </li>
              ))}
            </ol>
          ) : (
            <Empty title="Nothing was found">Upload a document, then search again.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

function Documents({ entry: { id } }: { entry: KnowledgeBase }) {
  const text = useUrlState().get("text").trim();
  return (
    <>
      <div className="row catalogue-question">
        <SearchFilter name="text" label="Search by meaning" />
        <span className="grow" />
        <UploadFiles knowledgeBaseId={id} />
        <NewButton kind={documents} search={`?base=${id}`} />
      </div>
      {text ? (
        <Passages knowledgeBaseId={id} text={text} />
      ) : (
        <EntryTable
          kind={documents}
          request={{ knowledgeBaseId: id }}
          advice="Bring files with “Upload”, or type one with “New document”."
        />
      )}
    </>
  );
}

export const documents: Kind<Document> = {
  api: standardMethods(KnowledgeService, "Document"),
  noun: "document",
  title: "Documents",
  path: "/documents",
  icon: FileText,
  about: "Plain text or Markdown, which is cut into passages.",
  nameOf: (entry) => entry.name,
  blank: (search) => ({ knowledge_base_id: search.get("base") ?? "" }),
  parent: (draft) => ({ label: "Knowledge base", to: `/knowledge/${draft.knowledge_base_id}` }),
  columns: [{ header: "Format", cell: (it) => FORMATS[it.format] ?? it.format }],
  Fields: () => (
    <Card>
      <Line at="name" label="Name" required />
      <Prose at="text" label="Text" rows={16} required />
    </Card>
  ),
};

export const knowledgeBases: Kind<KnowledgeBase> = {
  api: standardMethods(KnowledgeService, "KnowledgeBase"),
  noun: "knowledge base",
  title: "Knowledge bases",
  path: "/knowledge",
  icon: BookOpen,
  about: "Documents that a judge checks an agent’s claims against.",
  nameOf: (entry) => entry.name,
  deletion: "Its documents go with it.",
  columns: [{ header: "Description", cell: (it) => gist(it.description) }],
  front: { label: "Documents", Component: Documents },
  Fields: () => (
    <Card>
      <Line at="name" label="Name" required />
      <Prose at="description" label="Description" />
    </Card>
  ),
};
