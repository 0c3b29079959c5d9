import "./scenarios.css";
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
  slots: {
    runPanels: [{ kind: "scenario", component: CoveragePanel }],
    conversationPanels: [{ kind: "scenario", component: PathPanel }],
  },
};
