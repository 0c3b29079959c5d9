import { ListChecks } from "lucide-react";
import type { Screen } from "@/screen";
import { RunList } from "./RunList";

export const screen: Screen = {
  routes: [{ path: "/runs", Component: RunList }],
  navigation: [{ label: "Runs", to: "/runs", icon: ListChecks, group: "Results", order: 10 }],
};
