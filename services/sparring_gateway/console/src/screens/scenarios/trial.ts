/** The case and the set that the editor keeps for each scenario, since a run needs them. */

import { Code } from "@connectrpc/connect";
import { clientOf, codeOf } from "@/api";
import { shortId } from "@/format";
import { CaseService } from "@/gen/sparring/v1/case_service_pb";
import { SetService } from "@/gen/sparring/v1/set_service_pb";
import type { Work } from "./draft";
import { CASE_VARIABLES, textOf } from "./graph";

const [cases, sets] = [clientOf(CaseService), clientOf(SetService)];

async function find(scenarioId: string) {
  const name = `scenario-${shortId(scenarioId)}`;
  const [listed, set] = await Promise.all([
    cases.listCases({ filter: { collection: name } }),
    sets
      .getSet({ setId: name })
      .catch((error) => (codeOf(error) === Code.NotFound ? undefined : Promise.reject(error))),
  ]);
  const isOurs = ({ definition }: (typeof listed.cases)[number]) =>
    definition?.kind.case === "scenario" && definition.kind.value.scenarioId === scenarioId;
  return { name, entry: listed.cases.find(isOurs), set };
}

/** Makes them or brings them up to date, and gives the set's id. */
export async function prepareTrial(scenarioId: string, work: Work): Promise<string> {
  const { name, entry, set } = await find(scenarioId);
  const ours = { name: work.name, userContextJson: textOf(work.graph[CASE_VARIABLES]) };
  const { id: caseId } = entry?.definition
    ? await cases.updateCase({
        case: { ...entry, definition: { ...entry.definition, ...ours } },
        updateMask: { paths: ["*"] },
      })
    : await cases.createCase({
        case: {
          collection: name,
          definition: { ...ours, kind: { case: "scenario", value: { scenarioId } } },
        },
      });
  if (!set) {
    const description = `What Run in the editor of “${work.name}” runs.`;
    return (await sets.createSet({ set: { name, description }, caseIds: [caseId] })).id;
  }
  if (!set.members.some((it) => it.caseId === caseId))
    await sets.updateSet({ set: { id: set.id, etag: set.etag, members: [...set.members, { caseId }] } });
  return set.id;
}

/** They would keep the scenario from being deleted. A set that someone has added to stays. */
export async function removeTrial(scenarioId: string) {
  const { entry, set } = await find(scenarioId);
  if (set?.members.every((it) => it.caseId === entry?.id)) await sets.deleteSet({ setId: set.id });
  if (entry) await cases.deleteCase({ caseId: entry.id });
}
