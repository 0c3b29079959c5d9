import "./compare.css";
import { GitCompareArrows } from "lucide-react";
import type { Screen } from "@/screen";
import { ComparePage } from "./ComparePage";

export const screen: Screen = {
  routes: [{ path: "/compare", Component: ComparePage }],
  navigation: [{ label: "Compare", to: "/compare", icon: GitCompareArrows, group: "Results", order: 20 }],
};
