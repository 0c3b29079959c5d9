/** The server names the entry that stands in the way by its id. People know it by its name. */

import { ConnectError } from "@connectrpc/connect";
import { clientOf } from "@/api";
import { AgentService } from "@/gen/sparring/v1/agent_service_pb";
import { CaseService } from "@/gen/sparring/v1/case_service_pb";
import { ConfigService } from "@/gen/sparring/v1/config_service_pb";
import { SetService } from "@/gen/sparring/v1/set_service_pb";

const NAMES: Record<string, (id: string) => Promise<string | undefined>> = {
  agent: async (agentId) => (await clientOf(AgentService).getAgent({ agentId })).name,
  case: async (caseId) => (await clientOf(CaseService).getCase({ caseId })).definition?.name,
  config: async (configId) => (await clientOf(ConfigService).getConfig({ configId })).name,
  set: async (setId) => (await clientOf(SetService).getSet({ setId })).name,
};

/** Any other error comes back as it is. */
export async function withUserNamed(error: unknown, noun: string) {
  const [, kind = "", id = ""] =
    ConnectError.from(error).rawMessage.match(/ is in use by the ([a-z ]+) "(\w+)"$/) ?? [];
  if (kind === "agent version")
    return new Error(
      `This ${noun} is in use by a version of an agent, and must stay for as long as that agent does.`,
    );
  const name = await NAMES[kind]?.(id).catch(() => undefined);
  return name
    ? new Error(`This ${noun} is in use by the ${kind} “${name}”. Take it out of that ${kind} first.`)
    : error;
}
