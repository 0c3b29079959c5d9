import "./compare.css";
import type { Screen } from "@/screen";
import { ComparePage } from "./ComparePage";

export const screen: Screen = {
  routes: [{ path: "/compare", Component: ComparePage }],
};
