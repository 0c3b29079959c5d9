import { roleName, useQuery } from "@/api";
import { LARGEST_PAGE } from "@/choices";
import { capitalised, readable } from "@/format";
import { PlanService, type WorkspaceChange, WorkspaceService } from "@/gen";
import { Card, type Column, optionalFigure, QueryTable, Time, useListing } from "@/ui";
import { useActorName } from "./actors";

const { listWorkspaceChanges, listInvitations } = WorkspaceService.method;

/** "ApiKeyRevoked" as "API key revoked". */
const inWords = (type: string) =>
  capitalised(type.replace(/(?<=.)[A-Z]/g, " $&").toLowerCase())
    .replace("Api", "API")
    .replace("withdrawn", "revoked");

export function History() {
  const listing = useListing(listWorkspaceChanges, {});
  const nameOf = useActorName();
  const invitations = useQuery(listInvitations, LARGEST_PAGE).data?.invitations;
  const plans = useQuery(PlanService.method.listPlans, LARGEST_PAGE).data?.plans;
  function targetOf({ type, targetId, name }: WorkspaceChange) {
    if (type.startsWith("Member")) return nameOf(`user:${targetId}`);
    if (type.startsWith("ApiKey")) return nameOf(`key:${targetId}`);
    if (type.startsWith("Plan")) return plans?.find((it) => it.id === targetId)?.name ?? "The plan";
    if (!type.startsWith("Invitation")) return readable(name);
    const invitation = invitations?.find((it) => it.id === targetId);
    return invitation?.email ? `Invitation for ${invitation.email}` : "An invitation";
  }
  const columns: Column<WorkspaceChange>[] = [
    { header: "Change", cell: (it) => inWords(it.type) },
    { header: "Of", cell: (it) => targetOf(it) + (it.role ? `, as ${roleName(it.role)}` : "") },
    { header: "By", cell: (it) => nameOf(it.actor) },
    optionalFigure("When", (it) => <Time time={it.time} />),
  ];
  return (
    <Card
      title="History"
      hint="Who changed the name, members, invitations, keys and plan, oldest first."
      flush
    >
      <QueryTable label="Changes" columns={columns} {...listing} rows="changes" what="the history" />
    </Card>
  );
}
