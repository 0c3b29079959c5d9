import { Download, Save, Trash2 } from "lucide-react";
import { useState } from "react";
import { useParams } from "react-router";
import { change, clientOf, explain, isConflict, useMay, useQuery } from "@/api";
import { type ScenarioEntry, ScenarioService } from "@/gen";
import { ActionButton, Badge, Button, FormDialog, Notice, Page, PendingPage, saveFile } from "@/ui";
import { dropDraft, useDraft } from "./draft";
import { GraphEditor } from "./GraphEditor";
import { useCheck } from "./mistakes";
import { RunScenario } from "./RunScenario";

const { getScenario, updateScenario, deleteScenario } = ScenarioService.method;
const TRAIL = [{ label: "Scenarios", to: "/scenarios" }];

export function EditorPage() {
  const { scenarioId = "" } = useParams();
  const query = useQuery(getScenario, { scenarioId }, { gcTime: 0 });
  if (!query.data) return <PendingPage title="Scenario" trail={TRAIL} query={query} />;
  return <Editor key={query.data.id} entry={query.data} />;
}

function Editor({ entry }: { entry: ScenarioEntry }) {
  const scenarioId = entry.id;
  const draft = useDraft(entry);
  const { name, description, graph } = draft.work;
  const check = useCheck(graph);
  const [refusal, setRefusal] = useState<unknown>();
  const latest = () => clientOf(ScenarioService).getScenario({ scenarioId });
  const save = (over?: string) => draft.save(over).then(() => setRefusal(undefined), setRefusal);

  async function discard() {
    draft.discard(await latest());
    setRefusal(undefined);
  }

  const actions = (
    <>
      <FormDialog
        label="Delete"
        title="Delete this scenario?"
        submit="Delete the scenario"
        danger
        button={{ icon: Trash2, variant: "quiet" }}
        needs={deleteScenario}
        onSubmit={() => change(deleteScenario, { scenarioId }).then(() => dropDraft(scenarioId))}
        leadsTo={() => "/scenarios"}
      >
        <p>The case and the set that Run made go with it. Past runs keep their own copy of the graph.</p>
      </FormDialog>
      <Button
        icon={Download}
        onClick={() => saveFile(`${name || "scenario"}.json`, [JSON.stringify(graph, null, 2), "\n"])}
      >
        Export
      </Button>
      {draft.isUnsaved && <ActionButton action={discard}>Discard changes</ActionButton>}
      <ActionButton icon={Save} needs={updateScenario} action={() => save()}>
        Save
      </ActionButton>
      <RunScenario {...{ scenarioId, draft, check }} />
    </>
  );
  const standing = (
    <span role="status">
      {draft.isUnsaved ? <Badge tone="unsure">Not saved</Badge> : <Badge>Saved</Badge>}
    </span>
  );
  return (
    <Page title={name || entry.name} trail={TRAIL} badges={standing} subtitle={description} actions={actions}>
      {!draft.isUnsaved || !refusal ? null : isConflict(refusal) ? (
        <Notice
          tone="unsure"
          role="alert"
          title="Someone else has changed this scenario"
          action={
            <ActionButton small action={async () => save((await latest()).etag)}>
              Replace theirs
            </ActionButton>
          }
        >
          Your work is still here. Replace theirs with it, or export it and discard your changes to see
          theirs.
        </Notice>
      ) : (
        <Notice tone="bad" role="alert" title="It was not saved, and your work is still here">
          {explain(refusal)}
        </Notice>
      )}
      {draft.isUnsaved && !draft.isKept && (
        <Notice tone="unsure">
          The browser has no room for a copy of this work. Save it before you leave.
        </Notice>
      )}
      <GraphEditor draft={draft} check={check} mayEdit={useMay(updateScenario)} />
    </Page>
  );
}
