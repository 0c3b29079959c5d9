/** A run needs a set. For someone who has made none, the console keeps one with every active case. */

import { Code, ConnectError } from "@connectrpc/connect";
import { change, clientOf, codeOf, invalid } from "@/api";
import { CaseService } from "@/gen/sparring/v1/case_service_pb";
import { type SetEntry, SetService } from "@/gen/sparring/v1/set_service_pb";
import { LARGEST_PAGE } from "../kit/choices";

export const EVERY_CASE = "All active cases";
export const ACTIVE = { status: "active" };
const DESCRIPTION = "Kept by the console, which fills it anew for each run of all active cases.";

/** Someone's own set of that name is never touched. */
export const isEveryCaseSet = (set: SetEntry) => set.name === EVERY_CASE && set.description === DESCRIPTION;

async function namesake() {
  try {
    return await clientOf(SetService).getSet({ setId: EVERY_CASE });
  } catch (error) {
    if (codeOf(error) !== Code.NotFound) throw error;
  }
}

async function activeCaseIds() {
  const ids = [];
  let pageToken = "";
  do {
    const page = await clientOf(CaseService).listCases({ filter: ACTIVE, pageToken, ...LARGEST_PAGE });
    ids.push(...page.cases.map(({ id }) => id));
    pageToken = page.nextPageToken;
  } while (pageToken);
  return ids;
}

async function fill({ id, etag, members }: SetEntry, caseIds: string[]) {
  if (members.map((it) => it.caseId).join() === caseIds.join()) return;
  const set = { id, etag, members: caseIds.map((caseId) => ({ caseId })) };
  await change(SetService.method.updateSet, { set, updateMask: { paths: ["members"] } });
}

/** Brings the set up to date, and gives its id. That stays the same, so its runs share a baseline and a trend. */
export async function everyCaseSet(): Promise<string> {
  const kept = await namesake();
  if (kept && !isEveryCaseSet(kept))
    throw invalid(
      "set_id",
      `a set of your own is named “${EVERY_CASE}”; choose a set here, or rename that one`,
    );
  try {
    if (kept) await fill(kept, await activeCaseIds());
    const fresh = { set: { name: EVERY_CASE, description: DESCRIPTION }, filter: ACTIVE };
    return (kept ?? (await change(SetService.method.createSet, fresh))).id;
  } catch (error) {
    if (codeOf(error) !== Code.InvalidArgument) throw error;
    const cause = ConnectError.from(error).rawMessage.replace(/^set\.members\[\d+\]:/, "there");
    throw invalid("set_id", `these cannot all be in one run: ${cause}. Choose a set`);
  }
}

/** Lest a set that nobody made keeps a case from being deleted. */
export async function leaveEveryCaseSet(caseId: string) {
  const kept = await namesake();
  if (!kept || !isEveryCaseSet(kept)) return;
  await fill(
    kept,
    kept.members.map((it) => it.caseId).filter((id) => id !== caseId),
  );
}
