import type { Screen } from "@/screen";
import { TrendsPage } from "./TrendsPage";

export const screen: Screen = {
  routes: [{ path: "/trends", Component: TrendsPage }],
};
