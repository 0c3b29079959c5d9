import type { JsonObject } from "@bufbuild/protobuf";
import { Upload } from "lucide-react";
import { useContext } from "react";
import { change, useQuery } from "@/api";
import { ABSENT, counted, readable } from "@/format";
import {
  type AgentDifference,
  type AgentEntry,
  AgentService,
  type AgentVersion,
} from "@/gen/sparring/v1/agent_service_pb";
import {
  Badge,
  Button,
  Card,
  type Column,
  Empty,
  FormDialog,
  Loaded,
  Notice,
  Pager,
  SelectFilter,
  Table,
  TextField,
  Time,
  toast,
  type Values,
} from "@/ui";
import { usePaging, useUrlState } from "@/url";
import { Actor } from "../../workspace/actors";
import { valueAt } from "../kit/draft";
import { FieldChange, unescaped, useNames } from "../kit/History";
import { type Unsaved, UnsavedContext } from "../kit/unsaved";

const { publishAgent, rollbackAgent, diffAgentVersions, listAgentVersions } = AgentService.method;

const useUnpublished = ({ id }: AgentEntry) =>
  useQuery(diffAgentVersions, { agentId: id }).data?.differences ?? [];

/** Newest first. */
export const versionOptions = (newest: number) =>
  Array.from({ length: newest }, (_, age) => ({
    value: `${newest - age}`,
    label: `Version ${newest - age}`,
  }));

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
  async function publish(values: Values) {
    const { version } = await change(publishAgent, {
      agentId: entry.id,
      etag: unsaved ? await unsaved.save() : entry.etag,
      note: values.text("note"),
    });
    toast(`Published version ${version}.`);
  }
  const action = (
    <FormDialog
      label="Publish"
      title="Publish the draft"
      submit={`${unsaved ? "Save and publish" : "Publish"} version ${entry.publishedVersion + 1}`}
      wide
      button={{ icon: Upload }}
      needs={publishAgent}
      onSubmit={publish}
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
  async function restore(values: Values) {
    const made = await change(rollbackAgent, {
      agentId: entry.id,
      etag: entry.etag,
      version,
      note: values.text("note"),
    });
    const taken = toolIds.length - made.toolIds.length;
    const note = taken
      ? ` It now has its own copy of ${counted(taken, "shared tool")} that had been deleted or renamed.`
      : "";
    toast(`Version ${made.version} is published.${note}`);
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
      onSubmit={restore}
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
  const [url, paging] = [useUrlState(), usePaging()];
  const query = useQuery(listAgentVersions, { agentId: entry.id, pageToken: paging.token });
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
      cell: (it) =>
        readable(
          [it.restoredVersion && `Restores version ${it.restoredVersion}.`, it.note]
            .filter(Boolean)
            .join(" "),
        ) || ABSENT,
    },
    { header: "By", optional: true, cell: (it) => <Actor actor={it.publishedBy} /> },
    { header: "Published", optional: true, cell: (it) => <Time time={it.createdAt} /> },
    {
      header: "Actions",
      unlabelled: true,
      cell: (it) => (
        <div className="row end">
          {it.version > 1 && (
            <Button
              small
              onClick={() => url.set({ from: `${it.version - 1}`, to: `${it.version}` }, { keepPage: true })}
            >
              What changed
            </Button>
          )}
          <RollBack entry={entry} to={it} />
        </div>
      ),
    },
  ];
  return (
    <>
      <VersionDiff entry={entry} />
      <Card title="Versions" flush>
        <Loaded query={query} what="the versions">
          {({ versions, nextPageToken }) => (
            <>
              <Table label="Versions" columns={columns} rows={versions} rowKey={(it) => it.version} />
              <Pager paging={paging} next={nextPageToken} />
            </>
          )}
        </Loaded>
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
      <SelectFilter name="to" label="To" options={[{ value: "", label: "The draft" }, ...versions]} />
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
