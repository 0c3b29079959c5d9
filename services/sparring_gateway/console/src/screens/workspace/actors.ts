import { skipToken, useMay, useQuery } from "@/api";
import { LARGEST_PAGE, useAll } from "@/choices";
import { readable } from "@/format";
import { ApiKeyService, WorkspaceService } from "@/gen";

const { listApiKeys } = ApiKeyService.method;

const OTHERS: Record<string, string> = { local: "A local command", operator: "The server’s settings" };

/** Puts a name to "user:<id>" or "key:<id>". Only owners can read the names of keys. */
export function useActorName() {
  const members = useAll(WorkspaceService.method.listMembers, (it) => it.members).data;
  const former = useAll(WorkspaceService.method.listFormerMembers, (it) => it.formerMembers).data;
  const keys = useQuery(listApiKeys, useMay(listApiKeys) ? LARGEST_PAGE : skipToken).data?.apiKeys;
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
