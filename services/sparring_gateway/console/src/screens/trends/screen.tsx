import { ChartLine } from "lucide-react";
import type { Screen } from "@/screen";
import { TrendsPage } from "./TrendsPage";

export const screen: Screen = {
  routes: [{ path: "/trends", Component: TrendsPage }],
  navigation: [{ label: "Trends", to: "/trends", icon: ChartLine, group: "Results", order: 30 }],
};
