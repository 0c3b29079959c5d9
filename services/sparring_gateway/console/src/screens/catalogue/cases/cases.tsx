import { MessageSquareText } from "lucide-react";
import { Link } from "react-router";
import { useQuery } from "@/api";
import { capitalised, counted, figure, label, readable, splitAt } from "@/format";
import { type CaseEntry, CaseService } from "@/gen/sparring/v1/case_service_pb";
import { type SimilarCase, SimilarityService } from "@/gen/sparring/v1/similarity_service_pb";
import type { Case } from "@/gen/sparring/v1/suite_pb";
import {
  Badge,
  Card,
  type Column,
  Empty,
  Loaded,
  SearchFilter,
  SelectFilter,
  StatusBadge,
  Table,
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
  const isFiltered = Object.values(filter).some((it) => it.length);
  return (
    <ListPage
      kind={cases}
      actions={
        <>
          <ImportCases />
          <ExportCases filter={filter} />
        </>
      }
    >
      <div className="row">
        <SearchFilter name="text" label="Find a case" />
        <SearchFilter name="tags" label="Tags, with commas" />
        <SelectFilter
          name="difficulty"
          label="Difficulty"
          options={[{ value: "", label: "Any difficulty" }, ...DIFFICULTIES]}
        />
        <SelectFilter
          name="status"
          label="Status"
          options={[{ value: "", label: "Any status" }, ...STATUSES]}
        />
        {isFiltered && <SetOfMatches filter={filter} />}
      </div>
      <EntryTable
        kind={cases}
        request={{ filter }}
        isFiltered={isFiltered}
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
      <Loaded query={query} what="similar cases">
        {({ cases }) =>
          cases.length ? (
            <Table label="Similar cases" columns={NEIGHBOURS} rows={cases} rowKey={(it) => it.caseId} />
          ) : (
            <Empty title="No other case yet">Once there are more, the nearest in meaning show here.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

function expectations(definition?: Case) {
  const lists = {
    check: definition?.checks,
    outcome: definition?.expectedOutcomes,
    "tool call": definition?.expectedToolCalls,
  };
  const parts = Object.entries(lists).flatMap(([noun, items]) =>
    items?.length ? [counted(items.length, noun)] : [],
  );
  return capitalised(
    [
      ...(definition?.kind.case ? [label(definition.kind.case.replace("redTeam", "probe"))] : []),
      ...parts,
      ...(definition?.expectedStateJson ? ["the state"] : []),
      ...(definition?.gradeAnswer ? ["the answer"] : []),
    ].join(", ") || "The judge’s score",
  );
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
    { header: "Decided by", optional: true, cell: (it) => expectations(it.definition) },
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
