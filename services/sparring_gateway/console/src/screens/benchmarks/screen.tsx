import "./benchmarks.css";
import { Grid3x3 } from "lucide-react";
import type { Screen } from "@/screen";
import { ModelsPage } from "./ModelsPage";
import { MatrixPanel, TestCard } from "./Panels";

export const screen: Screen = {
  routes: [{ path: "/benchmarks", Component: ModelsPage }],
  navigation: [{ label: "Benchmarks", to: "/benchmarks", icon: Grid3x3, group: "Results", order: 35 }],
  slots: {
    runPanels: [{ kind: "benchmark", component: MatrixPanel }],
    conversationAsides: [{ kind: "benchmark", component: TestCard }],
  },
};
