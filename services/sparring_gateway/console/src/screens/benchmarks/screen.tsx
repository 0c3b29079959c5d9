import "./benchmarks.css";
import type { Screen } from "@/screen";
import { ModelsPage } from "./ModelsPage";
import { MatrixPanel, TestCard } from "./Panels";

export const screen: Screen = {
  routes: [{ path: "/benchmarks", Component: ModelsPage }],
  slots: {
    runPanels: [{ kind: "benchmark", component: MatrixPanel }],
    conversationAsides: [{ kind: "benchmark", component: TestCard }],
  },
};
