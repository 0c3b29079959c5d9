import { Trash2 } from "lucide-react";
import { type ComponentType, useState } from "react";
import {
  Outlet,
  type RouteObject,
  useLocation,
  useNavigate,
  useOutletContext,
  useParams,
} from "react-router";
import { change, explain, useQuery } from "@/api";
import { draftOf } from "@/draft";
import { capitalised } from "@/format";
import { FormDialog, Notice, Page, PendingPage, Tabs, toast, Warnings } from "@/ui";
import { Creator, Editor, type Settled, TellUnsavedContext, type Unsaved, UnsavedContext } from "./Editor";
import { ListPage } from "./EntryList";
import { History } from "./History";
import type { Entry, Kind, Tab } from "./kind";

function tabsOf<E extends Entry>(kind: Kind<E>): Tab<E>[] {
  const Edit = ({ entry }: { entry: E }) => <Editor kind={kind} entry={entry} />;
  const Past = ({ entry }: { entry: E }) => <History api={kind.api} entryId={entry.id} />;
  return [
    ...(kind.front ? [{ ...kind.front, path: "" }] : []),
    { label: "Settings", path: kind.front ? "settings" : "", Component: Edit },
    ...(kind.tabs ?? []),
    ...(kind.hasNoHistory ? [] : [{ label: "History", path: "history", Component: Past }]),
  ];
}

export function routesOf<E extends Entry>(kind: Kind<E>): RouteObject[] {
  const tabs = tabsOf(kind);
  const List = kind.List ?? (() => <ListPage kind={kind} />);
  return [
    ...(kind.parent ? [] : [{ path: kind.path, Component: List }]),
    { path: `${kind.path}/new`, Component: () => <NewPage kind={kind} /> },
    {
      path: `${kind.path}/:id`,
      Component: () => <EntryPage kind={kind} tabs={tabs} />,
      children: tabs.map(({ path, Component }) => ({
        ...(path ? { path } : { index: true }),
        Component: () => <TabOfEntry Component={Component} />,
      })),
    },
  ];
}

function TabOfEntry<E extends Entry>({ Component }: { Component: ComponentType<{ entry: E }> }) {
  const entry = useOutletContext<E>();
  return <Component key={entry.id} entry={entry} />;
}

function NewPage<E extends Entry>({ kind }: { kind: Kind<E> }) {
  const blank = kind.blank?.(new URLSearchParams(useLocation().search)) ?? {};
  const home = kind.parent?.(blank) ?? { label: kind.title, to: kind.path };
  return (
    <Page title={`New ${kind.noun}`} subtitle={kind.about} trail={[home]}>
      <Creator kind={kind} blank={blank} />
    </Page>
  );
}

function EntryPage<E extends Entry>({ kind, tabs }: { kind: Kind<E>; tabs: Tab<E>[] }) {
  const { api, Actions, Notices } = kind;
  const { id = "" } = useParams();
  const arrival: Settled | null = useLocation().state;
  const [unsaved, setUnsaved] = useState<Unsaved>();
  const query = useQuery(api.get, api.naming(id), kind.refreshMs ? { refetchInterval: kind.refreshMs } : {});
  const entry = query.data as E | undefined;
  const list = { label: kind.title, to: kind.path };
  if (!entry)
    return <PendingPage title={capitalised(kind.noun)} trail={kind.parent ? [] : [list]} query={query} />;
  const home = kind.parent?.(draftOf(api.schema, entry)) ?? list;
  const links = tabs.map(({ label, path }) => ({ label, to: `${kind.path}/${id}${path && `/${path}`}` }));
  return (
    <Page
      title={kind.nameOf(entry)}
      trail={[home]}
      badges={kind.badges?.(entry)}
      actions={
        <>
          <Delete kind={kind} entry={entry} home={home.to} />
          {Actions && <Actions entry={entry} />}
        </>
      }
    >
      {query.error && (
        <Notice tone="unsure" role="status">
          This may be out of date. {explain(query.error)}
        </Notice>
      )}
      <Warnings warnings={arrival?.warnings ?? []} />
      <UnsavedContext value={unsaved}>{Notices && <Notices entry={entry} />}</UnsavedContext>
      {links.length > 1 && <Tabs label={capitalised(kind.noun)} tabs={links} />}
      <TellUnsavedContext value={setUnsaved}>
        <Outlet context={entry} />
      </TellUnsavedContext>
    </Page>
  );
}

function Delete<E extends Entry>({ kind, entry, home }: { kind: Kind<E>; entry: E; home: string }) {
  const navigate = useNavigate();
  const name = kind.nameOf(entry);
  async function remove() {
    await change(kind.api.remove, kind.api.naming(entry.id));
    toast(`Deleted “${name}”.`);
    await navigate(home, { replace: true, state: { isSettled: true } satisfies Settled });
  }
  return (
    <FormDialog
      label="Delete"
      title={`Delete this ${kind.noun}?`}
      submit={`Delete ${kind.noun}`}
      danger
      button={{ icon: Trash2 }}
      needs={kind.api.remove}
      onSubmit={remove}
    >
      <p>
        “{name}” cannot be brought back. {kind.deletion ?? "Runs that were made with it stay as they are."}
      </p>
    </FormDialog>
  );
}
