import "./catalogue.css";
import type { Screen } from "@/screen";
import { agents } from "./agents/agents";
import { channels } from "./agents/channels";
import { SessionPage } from "./agents/Sessions";
import { cases } from "./cases/cases";
import { sets } from "./cases/sets";
import { routesOf } from "./kit/routes";
import { golden } from "./knowledge/golden";
import { documents, knowledgeBases } from "./knowledge/knowledge";
import { configs } from "./settings/configs";
import { metrics } from "./settings/metrics";
import { models } from "./settings/models";
import { Secrets } from "./settings/Secrets";
import { tools } from "./settings/tools";
import { RunLinks, StartButton } from "./start/links";
import { StartRun } from "./start/StartRun";

export const screen: Screen = {
  routes: [
    ...routesOf(agents),
    ...routesOf(channels),
    ...routesOf(cases),
    ...routesOf(sets),
    ...routesOf(configs),
    ...routesOf(tools),
    ...routesOf(models),
    ...routesOf(metrics),
    ...routesOf(golden),
    ...routesOf(knowledgeBases),
    ...routesOf(documents),
    { path: "/secrets", Component: Secrets },
    { path: "/chats/:chatSessionId", Component: SessionPage },
    { path: "/runs/new", Component: StartRun },
  ],
  slots: { runListActions: [{ component: StartButton }], runActions: [{ component: RunLinks }] },
};
