import type { JsonObject } from "@bufbuild/protobuf";
import { anyUnpack } from "@bufbuild/protobuf/wkt";
import { createPatch } from "diff";
import { useAgents, useScenarios, useSets, useTools } from "@/choices";
import { draftOf, fieldInWords, type Value, valueAt, withValue } from "@/draft";
import { capitalised, counted, prettyJson } from "@/format";
import { CatalogueService, type EntryRevision } from "@/gen";
import { Card, Diff, Folded, Loaded, Pager, Time, useListing } from "@/ui";
import { Actor } from "../../workspace/actors";
import { CaseName } from "../cases/CaseName";
import type { Api } from "./kind";

const LONGEST_DIFF_MS = 500;

const MOST_CASES_NAMED = 10;

const linesOf = (json = "") => json && `${json.startsWith('"') ? JSON.parse(json) : prettyJson(json)}\n`;

function withoutBytes(this: JsonObject, key: string, value: Value) {
  if (key !== "content" || !this.media_type) return value;
  return `(${counted(Math.floor((String(value).replace(/==?$/, "").length * 3) / 4), "byte")})`;
}

/** What a `*_json` field holds is shown as JSON itself, and not as a string full of backslashes. */
export const unescaped = (value: Value) =>
  JSON.stringify(value, withoutBytes)?.replace(
    /(?<!\\)_json":("(?:[^"\\]|\\.)+")/g,
    (_, text) => `":${JSON.parse(text)}`,
  );

/** Each side is JSON text, or empty where the field is absent. */
export function FieldChange({ field, before, after }: { field: string; before?: string; after?: string }) {
  const patch = createPatch(field, linesOf(before), linesOf(after), "", "", { timeout: LONGEST_DIFF_MS });
  return (
    <div className="stack tight catalogue-change">
      <h3 className="catalogue-title">{capitalised(fieldInWords(field))}</h3>
      {patch ? <Diff diff={patch} /> : <Folded name="Rewritten as" text={linesOf(after)} />}
    </div>
  );
}

/** Which cases came and went, or else that they were only rearranged. */
function MembersChange({ before, after }: { before: Value; after: Value }) {
  const [old, next] = [before, after].map(
    (it) => new Set(((it ?? []) as { case_id: string }[]).map((one) => one.case_id)),
  ) as [Set<string>, Set<string>];
  const moves = Object.entries({
    Added: [...next].filter((it) => !old.has(it)),
    Removed: [...old].filter((it) => !next.has(it)),
  }).filter(([, ids]) => ids.length);
  if (!moves.length) return <p>The cases’ order or repetitions changed.</p>;
  return moves.map(([verb, ids]) => (
    <div key={verb} className="stack tight">
      <h3 className="catalogue-title">
        {verb} {counted(ids.length, "case")}
      </h3>
      {ids.slice(0, MOST_CASES_NAMED).map((id) => (
        <CaseName key={id} caseId={id} />
      ))}
    </div>
  ));
}

/** Gives JSON text the names of entries in place of their ids. */
export function useNames() {
  const tools = useTools().map(({ id, definition }) => ({ id, name: definition?.name }));
  const names = new Map(
    [...useAgents(), ...useSets(), ...useScenarios(), ...tools].map((it) => [it.id, it.name]),
  );
  return (json?: string) =>
    json?.replace(/"([0-9a-f]{24})"/g, (id, bare) => JSON.stringify(names.get(bare)) ?? id);
}

export function History({ api, entryId }: { api: Api; entryId: string }) {
  const { query, paging } = useListing(CatalogueService.method.listHistory, { entryId, pageSize: 25 });
  const withNames = useNames();
  const shown = (value: Value) => withNames(unescaped(value));
  const stateAfter = (revision?: EntryRevision) => {
    const entry = revision?.entry && anyUnpack(revision.entry, api.schema);
    return entry && draftOf(api.schema, entry);
  };
  return (
    <Card flush>
      <Loaded query={query} what="the history">
        {({ revisions, nextPageToken }) => (
          <>
            <ol className="catalogue-rows divided" aria-label="History">
              {revisions.map((revision, place) => (
                <Revision
                  key={place}
                  {...{ revision, shown }}
                  before={stateAfter(revisions[place - 1])}
                  after={stateAfter(revision)}
                />
              ))}
            </ol>
            <Pager paging={paging} next={nextPageToken} />
          </>
        )}
      </Loaded>
    </Card>
  );
}

interface RevisionProps {
  revision: EntryRevision;
  before?: JsonObject;
  after?: JsonObject;
  shown(value: Value): string | undefined;
}

function Revision({ revision, before, after, shown }: RevisionProps) {
  function changeOf(field: string) {
    const [old, next] = [valueAt(before, field), valueAt(after, field)];
    if (field === "members") return <MembersChange key={field} before={old} after={next} />;
    return <FieldChange key={field} field={field} before={shown(old)} after={shown(next)} />;
  }
  return (
    <li className="stack tight">
      <div>
        <strong>{capitalised(revision.action)}</strong>{" "}
        <span className="muted">
          <Actor actor={revision.actor} /> · <Time time={revision.changedAt} />
        </span>
      </div>
      {before && revision.changedFields.map(changeOf)}
      {after && <Folded name="As it then was" text={shown(withValue(after, "id", undefined)) ?? ""} />}
      {!after && revision.action !== "deleted" && <p className="muted">What it then said has been erased.</p>}
    </li>
  );
}
