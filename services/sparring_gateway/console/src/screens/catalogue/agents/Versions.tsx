import type { JsonObject } from "@bufbuild/protobuf";
import { Upload } from "lucide-react";
import { useContext } from "react";
import { useQuery } from "@/api";
import { versionOptions } from "@/choices";
import { valueAt } from "@/draft";
import { ABSENT, counted, joined, readable } from "@/format";
import { type AgentDifference, type AgentEntry, AgentService, type AgentVersion } from "@/gen";
import {
  actionsColumn,
  Badge,
  Button,
  Card,
  type Column,
  Empty,
  FormDialog,
  Loaded,
  Notice,
  QueryTable,
  SelectFilter,
  TextField,
  Time,
  useListing,
  type Values,
} from "@/ui";
import { useUrlState } from "@/url";
import { Actor } from "../../workspace/actors";
import { type Unsaved, UnsavedContext } from "../kit/Editor";
import { FieldChange, unescaped, useNames } from "../kit/History";

const { publishAgent, rollbackAgent, diffAgentVersions, listAgentVersions } = AgentService.method;

const useUnpublished = ({ id }: AgentEntry) =>
  useQuery(diffAgentVersions, { agentId: id }).data?.differences ?? [];

const Differences = ({ differences }: { differences: AgentDifference[] }) => (
  <div className="stack">
    {differences.map((it) => (
      <FieldChange key={it.field} field={it.field} before={it.beforeJson} after={it.afterJson} />
    ))}
  </div>
);

/** A key that was typed is hidden in its field, and so here too. */
const withoutKeys = (path: string, draft?: JsonObject) =>
  unescaped(
    /(api_key|client_secret)$/.test(path) && valueAt(draft, path) ? "(hidden)" : valueAt(draft, path),
  )?.replace(/("(?:api_key|client_secret)":)"(?:[^"\\]|\\.)*"/g, '$1"(hidden)"');

function Typed({ base, draft, paths }: Unsaved) {
  const withNames = useNames();
  const typed = paths.filter((path) => /^(definition|tool_ids)/.test(path));
  return (
    <>
      {typed.length > 0 && <h3>Not saved yet, and published too</h3>}
      {typed.map((path) => (
        <FieldChange
          key={path}
          field={path}
          before={withNames(withoutKeys(path, base))}
          after={withNames(withoutKeys(path, draft))}
        />
      ))}
    </>
  );
}

export function Unpublished({ entry }: { entry: AgentEntry }) {
  const differences = useUnpublished(entry);
  const unsaved = useContext(UnsavedContext);
  if (!differences.length) return null;
  const publish = async (values: Values) =>
    values.send(publishAgent, { agentId: entry.id, etag: unsaved ? await unsaved.save() : entry.etag });
  const action = (
    <FormDialog
      label="Publish"
      title="Publish the draft"
      submit={`${unsaved ? "Save and publish" : "Publish"} version ${entry.publishedVersion + 1}`}
      wide
      button={{ icon: Upload }}
      needs={publishAgent}
      onSubmit={publish}
      done={({ version }) => `Published version ${version}.`}
    >
      <TextField name="note" label="Note" placeholder="What changed, and why" />
      <Differences differences={differences} />
      {unsaved && <Typed {...unsaved} />}
    </FormDialog>
  );
  return (
    <Notice tone="unsure" title="The draft has unpublished changes" action={action}>
      Runs and chats use version {entry.publishedVersion} until you publish it.
    </Notice>
  );
}

function RollBack({ entry, to: { version, toolIds } }: { entry: AgentEntry; to: AgentVersion }) {
  const hasEdits = useQuery(diffAgentVersions, { agentId: entry.id }).data?.hasEdits;
  const isPublished = version === entry.publishedVersion;
  if (isPublished && !hasEdits) return null;
  function restored(made: AgentVersion) {
    const taken = toolIds.length - made.toolIds.length;
    const note = taken
      ? ` It now has its own copy of ${counted(taken, "shared tool")} that had been deleted or renamed.`
      : "";
    return `Version ${made.version} is published.${note}`;
  }
  const label = isPublished ? "Discard the draft" : "Roll back";
  return (
    <FormDialog
      label={label}
      title={`Go back to version ${version}?`}
      submit={label}
      danger={hasEdits}
      button={{ small: true }}
      needs={rollbackAgent}
      given={{ agentId: entry.id, etag: entry.etag, version }}
      done={restored}
    >
      <p>
        Runs and chats will use what version {version} says, and no version is lost.
        {hasEdits && " The draft’s unpublished changes are discarded."}
        {toolIds.length > 0 &&
          " Shared tools stay attached. Runs use them as they then were, until you publish again."}
      </p>
      <TextField name="note" label="Note" />
    </FormDialog>
  );
}

export function Versions({ entry }: { entry: AgentEntry }) {
  const url = useUrlState();
  const listing = useListing(listAgentVersions, { agentId: entry.id });
  const showChange = (to: number) => url.set({ from: `${to - 1}`, to: `${to}` }, { keepPage: true });
  const columns: Column<AgentVersion>[] = [
    {
      header: "Version",
      cell: ({ version }) => (
        <span className="row">
          {version} {version === entry.publishedVersion && <Badge tone="good">In use</Badge>}
        </span>
      ),
    },
    {
      header: "Note",
      cell: ({ restoredVersion: from, note }) =>
        readable(joined([from && `Restores version ${from}.`, note], " ")) || ABSENT,
    },
    { header: "By", optional: true, cell: (it) => <Actor actor={it.publishedBy} /> },
    { header: "Published", optional: true, cell: (it) => <Time time={it.createdAt} /> },
    actionsColumn((it) => (
      <>
        {it.version > 1 && (
          <Button small onClick={() => showChange(it.version)}>
            What changed
          </Button>
        )}
        <RollBack entry={entry} to={it} />
      </>
    )),
  ];
  return (
    <>
      <VersionDiff entry={entry} />
      <Card title="Versions" flush>
        <QueryTable
          label="Versions"
          columns={columns}
          {...listing}
          rows="versions"
          rowKey={(it) => it.version}
        />
      </Card>
    </>
  );
}

/** By default, what the draft changes, or else what the newest version did. */
function VersionDiff({ entry }: { entry: AgentEntry }) {
  const url = useUrlState();
  const newest = entry.publishedVersion;
  const usualFrom = useUnpublished(entry).length ? newest : Math.max(newest - 1, 1);
  const query = useQuery(diffAgentVersions, {
    agentId: entry.id,
    fromVersion: Number.parseInt(url.get("from"), 10) || usualFrom,
    toVersion: Number.parseInt(url.get("to"), 10) || 0,
  });
  const versions = versionOptions(newest);
  const froms = versions.map((it) =>
    it.value === `${usualFrom}` && url.get("from") !== it.value ? { ...it, value: "" } : it,
  );
  const pickers = (
    <>
      <SelectFilter name="from" label="From" options={froms} />
      <span className="muted">to</span>
      <SelectFilter name="to" label="To" none="The draft" options={versions} />
    </>
  );
  return (
    <Card title="Differences" actions={pickers}>
      <Loaded query={query} what="the differences">
        {({ differences }) =>
          differences.length ? (
            <Differences differences={differences} />
          ) : (
            <Empty title="They are the same">Choose two others, or edit the agent under Settings.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
