import { useQuery } from "@/api";
import { shortId } from "@/format";
import { WorkspaceService } from "@/gen/sparring/v1/workspace_service_pb";

/** Who "user:<id>", "key:<id>" or "local" is. */
export function Actor({ actor }: { actor: string }) {
  const [kind, id = ""] = actor.split(":");
  const { data } = useQuery(
    WorkspaceService.method.listMembers,
    { pageSize: 1000 },
    { enabled: kind === "user", staleTime: 60_000 },
  );
  if (kind === "key") return `API key ${shortId(id)}`;
  if (kind !== "user") return actor === "local" ? "the local user" : actor;
  const member = data?.members.find((it) => it.userId === id);
  return member?.name || member?.email || `user ${shortId(id)}`;
}
