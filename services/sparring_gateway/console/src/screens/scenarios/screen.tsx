import "./scenarios.css";
import type { Screen } from "@/screen";
import { EditorPage } from "./EditorPage";
import { CoveragePanel, PathPanel } from "./Panels";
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
