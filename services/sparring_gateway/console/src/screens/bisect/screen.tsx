import type { Screen } from "@/screen";
import { BisectPage } from "./BisectPage";

export const screen: Screen = {
  routes: [{ path: "/bisects/:bisectId", Component: BisectPage }],
};
