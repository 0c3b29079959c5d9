import { Layers, Plus } from "lucide-react";
import { useDeferredValue, useState } from "react";
import { Link } from "react-router";
import { keepPreviousData, useQuery } from "@/api";
import { counted, figure, readable } from "@/format";
import { CaseService, type SetEntry, SetService } from "@/gen";
import { Button, Card, LinkButton, Loaded, TextField } from "@/ui";
import { useUrlState } from "@/url";
import { gist } from "../kit/EntryList";
import { ItemButtons } from "../kit/groups";
import { Count, Line, Prose, useField } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";
import { StartButton } from "../start/links";
import { CaseName } from "./CaseName";

type Member = { case_id: string };

const MEMBERS_SHOWN = 25;
const CASES_SEARCHED = 200;
const CASES_OFFERED = 8;
const CASES = <Link to="/cases">Cases</Link>;

/** Links, since buttons in a form are disabled for a viewer. `page` counts from 0, and the address from 1. */
function PageLinks({ page, lastPage }: { page: number; lastPage: number }) {
  const link = (label: string, number: number) => (
    <LinkButton small preventScrollReset to={`?page=${number}`}>
      {label}
    </LinkButton>
  );
  return (
    <div className="row">
      <span className="grow muted small">
        Page {page + 1} of {lastPage + 1}
      </span>
      {page > 0 && link("Previous", page)}
      {page < lastPage && link("Next", page + 2)}
    </div>
  );
}

function Members() {
  const { value: items = [], set } = useField<Member[]>("members");
  const url = useUrlState();
  const lastPage = Math.max(Math.ceil(items.length / MEMBERS_SHOWN) - 1, 0);
  const page = Math.min(Math.max(Number.parseInt(url.get("page"), 10) || 1, 1) - 1, lastPage);
  return (
    <Card title={counted(items.length, "case")} hint="A run plays the active ones, in this order.">
      {!items.length && <p className="muted">Add some from the list below.</p>}
      <div className="divided">
        {items.slice(page * MEMBERS_SHOWN, (page + 1) * MEMBERS_SHOWN).map(({ case_id }, offset) => {
          const place = page * MEMBERS_SHOWN + offset;
          return (
            <fieldset key={case_id} className="catalogue-member" aria-label={`Case ${place + 1}`}>
              <span className="muted">{place + 1}</span>
              <CaseName caseId={case_id} />
              <Count at={`members[${place}].repetitions`} label="Repetitions" min={1} placeholder="Usual" />
              <ItemButtons name={`case ${place + 1}`} {...{ items, place, set }} ordered />
            </fieldset>
          );
        })}
      </div>
      {lastPage > 0 && <PageLinks {...{ page, lastPage }} />}
    </Card>
  );
}

function Candidates() {
  const { value: members = [], set } = useField<Member[]>("members");
  const [text, setText] = useState("");
  const request = { filter: { text: useDeferredValue(text) }, pageSize: CASES_SEARCHED };
  const query = useQuery(CaseService.method.listCases, request, { placeholderData: keepPreviousData });
  const taken = new Set(members.map((it) => it.case_id));
  const add = (cases: { id: string }[]) => set([...members, ...cases.map(({ id }) => ({ case_id: id }))]);
  return (
    <Card title="Add cases">
      <TextField
        name="search"
        label="Find a case"
        type="search"
        value={text}
        onChange={(event) => setText(event.target.value)}
        onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
      />
      <Loaded query={query} what="the cases">
        {({ cases, nextPageToken }) => {
          const free = cases.filter(({ id }) => !taken.has(id));
          return (
            <div className="stack tight">
              {free.slice(0, CASES_OFFERED).map((entry) => (
                <div key={entry.id} className="row">
                  <Button
                    small
                    icon={Plus}
                    aria-label={`Add ${entry.definition?.name}`}
                    onClick={() => add([entry])}
                  />
                  <span className="truncate grow">
                    {readable(entry.definition?.name ?? "")}{" "}
                    {entry.collection && <span className="muted small">in {readable(entry.collection)}</span>}
                  </span>
                </div>
              ))}
              <div className="row">
                {free.length > 1 && (
                  <Button small onClick={() => add(free)}>
                    Add all {figure(free.length)}
                  </Button>
                )}
                <span className="muted">
                  {nextPageToken ? (
                    <>There are more: narrow the search, or make a set from the filters on {CASES}.</>
                  ) : (
                    !free.length && <>No other case matches. Write one under {CASES}.</>
                  )}
                </span>
              </div>
            </div>
          );
        }}
      </Loaded>
    </Card>
  );
}

export const sets: Kind<SetEntry> = {
  api: standardMethods(SetService, "Set"),
  noun: "set",
  title: "Sets",
  path: "/sets",
  icon: Layers,
  about: "Some of your cases in an order, for a run that should not play them all.",
  nameOf: (entry) => entry.name,
  deletion: "Its cases and its runs stay.",
  columns: [
    { header: "Description", optional: true, cell: (it) => gist(it.description) },
    { header: "Cases", numeric: true, cell: (it) => figure(it.members.length) },
  ],
  Fields: () => (
    <>
      <Card title="Set">
        <Line at="name" label="Name" required />
        <Prose at="description" label="Description" rows={1} />
      </Card>
      <Members />
      <Candidates />
    </>
  ),
  Actions: ({ entry }) => <StartButton set={entry.id} />,
};
