import { MessageSquareText } from "lucide-react";
import { Link } from "react-router";
import { useQuery } from "@/api";
import { capitalised, counted, figure, joined, label, readable, splitAt } from "@/format";
import { type Case, type CaseEntry, CaseService, type SimilarCase, SimilarityService } from "@/gen";
import {
  Badge,
  Card,
  type Column,
  Empty,
  isFiltered,
  QueryTable,
  SearchFilter,
  SelectFilter,
  StatusBadge,
} from "@/ui";
import { runPath, useUrlState } from "@/url";
import { EntryTable, gist, ListPage } from "../kit/EntryList";
import { type Kind, standardMethods } from "../kit/kind";
import { StartButton } from "../start/links";
import { CaseFields, DIFFICULTIES, STATUSES } from "./CaseFields";
import { CaseName } from "./CaseName";
import { ExportCases, ImportCases, SetOfMatches } from "./Transfer";

function CaseList() {
  const url = useUrlState();
  const filter = {
    text: url.get("text"),
    tags: splitAt(url.get("tags"), ","),
    difficulty: url.get("difficulty"),
    status: url.get("status"),
  };
  const actions = (
    <>
      <ImportCases />
      <ExportCases filter={filter} />
    </>
  );
  return (
    <ListPage kind={cases} actions={actions}>
      <div className="row">
        <SearchFilter name="text" label="Find a case" />
        <SearchFilter name="tags" label="Tags, with commas" />
        <SelectFilter name="difficulty" label="Difficulty" none="Any difficulty" options={DIFFICULTIES} />
        <SelectFilter name="status" label="Status" none="Any status" options={STATUSES} />
        {isFiltered(filter) && <SetOfMatches filter={filter} />}
      </div>
      <EntryTable
        kind={cases}
        request={{ filter }}
        advice="Write the first with “New case”, or bring a file of them with “Import”."
      />
    </ListPage>
  );
}

const NEIGHBOURS: Column<SimilarCase>[] = [
  { header: "Case", cell: (it) => <CaseName caseId={it.caseId} /> },
  { header: "Similarity", numeric: true, cell: (it) => it.similarity.toFixed(2) },
  {
    header: "In its last run",
    numeric: true,
    cell: ({ lastOutcome: last }) =>
      last ? (
        <Link to={runPath(last.runId)}>
          {figure(last.passed)} of {figure(last.passed + last.failed + last.errors)} passed
        </Link>
      ) : (
        <span className="muted">Not run lately</span>
      ),
  },
];

function Similar({ entry }: { entry: CaseEntry }) {
  const query = useQuery(SimilarityService.method.listSimilarCases, {
    like: { case: "caseId", value: entry.id },
    withLastOutcomes: true,
  });
  return (
    <Card title="Cases like this one" hint="A similarity of 1 is the same text." flush>
      <QueryTable label="Similar cases" columns={NEIGHBOURS} query={query} rows="cases" what="similar cases">
        <Empty title="No other case yet">Once there are more, the nearest in meaning show here.</Empty>
      </QueryTable>
    </Card>
  );
}

function expectations(it: Case) {
  const some = (items: unknown[], noun: string) => items.length && counted(items.length, noun);
  const parts = [
    it.kind.case && label(it.kind.case.replace("redTeam", "probe")),
    some(it.checks, "check"),
    some(it.expectedOutcomes, "outcome"),
    some(it.expectedToolCalls, "tool call"),
    it.expectedStateJson && "the state",
    it.gradeAnswer && "the answer",
  ];
  return capitalised(joined(parts, ", ") || "The judge’s score");
}

export const cases: Kind<CaseEntry> = {
  api: standardMethods(CaseService, "Case"),
  noun: "case",
  title: "Cases",
  path: "/cases",
  icon: MessageSquareText,
  about: "A situation to put an agent in, and what should happen in it.",
  nameOf: (entry) => entry.definition?.name ?? "",
  columns: [
    {
      header: "Opens with",
      optional: true,
      width: "25%",
      cell: ({ definition: it }) =>
        gist(it?.initialMessage ?? it?.scriptedMessages[0] ?? it?.persona?.description),
    },
    { header: "Decided by", optional: true, cell: (it) => it.definition && expectations(it.definition) },
    {
      header: "Tags",
      cell: ({ definition, collection }) => (
        <div className="row">
          {definition?.difficulty === "hard" && <Badge tone="unsure">Hard</Badge>}
          {definition?.tags.map((tag, place) => (
            <Badge key={place}>{readable(tag)}</Badge>
          ))}
          {collection && <span className="muted small">in {readable(collection)}</span>}
        </div>
      ),
    },
    { header: "Status", cell: (it) => <StatusBadge status={it.definition?.status ?? ""} /> },
  ],
  Fields: CaseFields,
  List: CaseList,
  badges: (entry) => <StatusBadge status={entry.definition?.status ?? ""} />,
  Actions: ({ entry }) => <StartButton case={entry.id} />,
  tabs: [{ label: "Similar cases", path: "similar", Component: Similar }],
};
