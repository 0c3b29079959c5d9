import type { Screen } from "@/screen";
import { FailuresPage } from "./FailuresPage";

export const screen: Screen = { routes: [{ path: "/failures", Component: FailuresPage }] };
