import "./battles.css";
import type { Screen } from "@/screen";
import { BattlePanel } from "./BattlePanel";
import { Contest } from "./Contest";

export const screen: Screen = {
  slots: {
    runPanels: [{ kind: "battle", component: BattlePanel }],
    conversationPanels: [{ kind: "battle", component: Contest }],
  },
};
