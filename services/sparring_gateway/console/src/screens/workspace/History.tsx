import { roleName, useQuery } from "@/api";
import { capitalised, readable } from "@/format";
import { PlanService } from "@/gen/sparring/v1/plan_service_pb";
import { type WorkspaceChange, WorkspaceService } from "@/gen/sparring/v1/workspace_service_pb";
import { Card, type Column, PagedTable, Time, useListing } from "@/ui";
import { Restricted } from "./access";
import { useActorName } from "./actors";

const { listWorkspaceChanges, listInvitations } = WorkspaceService.method;
const ALL = { pageSize: 1000 };

/** "ApiKeyRevoked" as "API key revoked". */
const inWords = (type: string) =>
  capitalised(type.replace(/(?<=.)[A-Z]/g, " $&").toLowerCase())
    .replace("Api", "API")
    .replace("withdrawn", "revoked");

export const History = () => (
  <Restricted needs={listWorkspaceChanges}>
    <Changes />
  </Restricted>
);

function Changes() {
  const listing = useListing(listWorkspaceChanges, {});
  const nameOf = useActorName();
  const invitations = useQuery(listInvitations, ALL).data?.invitations;
  const plans = useQuery(PlanService.method.listPlans, ALL).data?.plans;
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
    { header: "When", numeric: true, optional: true, cell: (it) => <Time time={it.time} /> },
  ];
  return (
    <Card
      title="History"
      hint="Who changed the name, members, invitations, keys and plan, oldest first."
      flush
    >
      <PagedTable label="Changes" columns={columns} listing={listing} rows="changes" what="the history" />
    </Card>
  );
}
