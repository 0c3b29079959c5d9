import { Award, Upload } from "lucide-react";
import { change, keepPreviousData, messageInWords, useQuery } from "@/api";
import { ABSENT, counted, figure, readable } from "@/format";
import { type GoldenCase, GoldenService } from "@/gen";
import { Card, Empty, FormDialog, QueryTable, SearchFilter, toast, type Values } from "@/ui";
import { useUrlState } from "@/url";
import { columnsOf, EntryTable, gist, ListPage } from "../kit/EntryList";
import { Across, Repeated } from "../kit/groups";
import { Line, Prose } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";
import { SheetsField, uploadedFiles } from "../kit/uploads";

function Matches({ text, category }: { text: string; category: string }) {
  const query = useQuery(
    GoldenService.method.searchGoldenCases,
    { text, category, limit: 20 },
    {
      placeholderData: keepPreviousData,
      select: ({ matches }) => ({ matches, entries: matches.flatMap((it) => it.goldenCase ?? []) }),
    },
  );
  const similarity = (entry: GoldenCase) =>
    query.data?.matches.find((it) => it.goldenCase?.id === entry.id)?.similarity.toFixed(2);
  const columns = [
    ...columnsOf(golden, "Question"),
    { header: "Similarity", numeric: true, cell: similarity },
  ];
  return (
    <Card flush>
      <QueryTable label="Nearest questions" columns={columns} query={query} rows="entries">
        <Empty title="Nothing was found">Try another category, or add a golden answer.</Empty>
      </QueryTable>
    </Card>
  );
}

function ImportGolden() {
  const { importGoldenCases } = GoldenService.method;
  async function send(values: Values) {
    const made = await change(importGoldenCases, { files: await uploadedFiles(values) });
    const counts = `${counted(made.createdCount, "golden answer")} added, ${figure(made.updatedCount)} updated and ${figure(made.unchangedCount)} unchanged.`;
    toast([counts, ...made.warnings.map(messageInWords)].join(" "));
  }
  return (
    <FormDialog
      label="Import"
      title="Import golden answers"
      submit="Import the files"
      button={{ icon: Upload }}
      needs={importGoldenCases}
      onSubmit={send}
    >
      <SheetsField things="answers" />
      <p className="muted small">
        Each needs a <code>question</code> and an <code>expected_answer</code>. One whose question and
        category are known is updated.
      </p>
    </FormDialog>
  );
}

function GoldenList() {
  const url = useUrlState();
  const text = url.get("text").trim();
  return (
    <ListPage kind={golden} actions={<ImportGolden />}>
      <div className="row catalogue-question">
        <SearchFilter name="text" label="Search by meaning" />
        {text && <SearchFilter name="category" label="In the category" />}
      </div>
      {text ? (
        <Matches text={text} category={url.get("category")} />
      ) : (
        <EntryTable kind={golden} nameHeader="Question" />
      )}
    </ListPage>
  );
}

export const golden: Kind<GoldenCase> = {
  api: standardMethods(GoldenService, "GoldenCase"),
  noun: "golden answer",
  title: "Golden answers",
  path: "/golden",
  icon: Award,
  about: "Questions with their approved answers. A judge can be shown those nearest to a case.",
  nameOf: (entry) => entry.question,
  columns: [
    { header: "Answer", width: "40%", cell: (it) => gist(it.expectedAnswer) },
    { header: "Category", optional: true, cell: (it) => readable(it.category) || ABSENT },
  ],
  List: GoldenList,
  Fields: () => (
    <Card>
      <Prose at="question" label="Question" required />
      <Prose at="expected_answer" label="Approved answer" rows={4} required />
      <Across>
        <Line at="category" label="Category" />
        <Line at="difficulty" label="Difficulty" />
      </Across>
      <Repeated
        at="ideal_context"
        noun="a passage"
        title="Passages"
        hint="What a good answer rests on."
        blank=""
      >
        <Prose at="" label="Passage" />
      </Repeated>
    </Card>
  ),
};
