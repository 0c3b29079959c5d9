import { skipToken, useMay, useQuery } from "@/api";
import { readable } from "@/format";
import { ApiKeyService } from "@/gen/sparring/v1/api_key_service_pb";
import { WorkspaceService } from "@/gen/sparring/v1/workspace_service_pb";
import { useAll } from "../catalogue/kit/choices";

const { listApiKeys } = ApiKeyService.method;
const ALL = { pageSize: 1000 };
const OTHERS: Record<string, string> = { local: "A local command", operator: "The server’s settings" };

/** Puts a name to "user:<id>" or "key:<id>". Only owners can read the names of keys. */
export function useActorName() {
  const members = useAll(WorkspaceService.method.listMembers).data?.members;
  const former = useAll(WorkspaceService.method.listFormerMembers).data?.formerMembers;
  const keys = useQuery(listApiKeys, useMay(listApiKeys) ? ALL : skipToken).data?.apiKeys;
  return (actor: string) => {
    const [kind, id = ""] = actor.split(":");
    const key = keys?.find((it) => it.id === id);
    if (kind === "key") return key ? `Key “${readable(key.name)}”` : "An API key";
    if (kind !== "user") return OTHERS[actor] ?? actor;
    const member = members?.find((it) => it.userId === id);
    if (member) return readable(member.name || member.email) || "A member";
    const name = former?.find((it) => it.userId === id)?.name;
    return name ? `${readable(name)} (former member)` : members && former ? "A former member" : "";
  };
}

export const Actor = ({ actor }: { actor: string }) => useActorName()(actor);
