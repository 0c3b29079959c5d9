import "./catalogue.css";
import { KeyRound } from "lucide-react";
import type { NavigationEntry, Screen } from "@/screen";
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

const SECRETS = { title: "Secrets", path: "/secrets", icon: KeyRound };
const MENU = [agents, cases, sets, configs, tools, models, metrics, golden, knowledgeBases, SECRETS];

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
    { path: SECRETS.path, Component: Secrets },
    { path: "/chats/:chatSessionId", Component: SessionPage },
    { path: "/runs/new", Component: StartRun },
  ],
  navigation: MENU.map(
    ({ title, path, icon }, place): NavigationEntry => ({
      label: title,
      to: path,
      icon,
      group: "Catalogue",
      order: 10 * (place + 1),
    }),
  ),
  slots: { runListActions: [{ component: StartButton }], runActions: [{ component: RunLinks }] },
};
