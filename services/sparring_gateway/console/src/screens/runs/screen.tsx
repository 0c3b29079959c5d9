import "./runs.css";
import type { Screen } from "@/screen";
import { RunDetails } from "./RunDetails";
import { RunList } from "./RunList";
import { RunPage } from "./RunPage";
import { RunResults } from "./RunResults";

export const screen: Screen = {
  routes: [
    { path: "/runs", Component: RunList },
    {
      path: "/runs/:runId",
      Component: RunPage,
      children: [
        { index: true, Component: RunResults },
        { path: "details", Component: RunDetails },
      ],
    },
  ],
};
