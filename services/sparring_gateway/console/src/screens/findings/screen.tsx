import "./findings.css";
import type { Screen } from "@/screen";
import { FindingCard } from "./Finding";
import { FindingsPanel } from "./FindingsPanel";

export const screen: Screen = {
  slots: {
    runPanels: [{ kind: "red_team", component: FindingsPanel }],
    conversationAsides: [{ kind: "red_team", component: FindingCard }],
  },
};
