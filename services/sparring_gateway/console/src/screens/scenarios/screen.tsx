import "./scenarios.css";
import { Workflow } from "lucide-react";
import type { Screen } from "@/screen";
import { CoveragePanel } from "./CoveragePanel";
import { EditorPage } from "./EditorPage";
import { PathPanel } from "./PathPanel";
import { ScenarioList } from "./ScenarioList";

export const screen: Screen = {
  routes: [
    { path: "/scenarios", Component: ScenarioList },
    { path: "/scenarios/:scenarioId", Component: EditorPage },
  ],
  navigation: [{ label: "Scenarios", to: "/scenarios", icon: Workflow, group: "Catalogue", order: 35 }],
  slots: {
    runPanels: [{ kind: "scenario", component: CoveragePanel }],
    conversationPanels: [{ kind: "scenario", component: PathPanel }],
  },
};
