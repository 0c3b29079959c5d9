import "./workspace.css";
import type { Screen } from "@/screen";
import { History } from "./History";
import { Invitations } from "./Invitations";
import { AcceptInvitation, FirstWorkspace } from "./Joining";
import { Keys } from "./Keys";
import { Members } from "./Members";
import { PlanAndUsage } from "./PlanAndUsage";
import { WorkspacePage } from "./WorkspacePage";

export const screen: Screen = {
  routes: [
    {
      path: "/workspace",
      Component: WorkspacePage,
      children: [
        { index: true, Component: Members },
        { path: "invitations", Component: Invitations },
        { path: "keys", Component: Keys },
        { path: "plan", Component: PlanAndUsage },
        { path: "history", Component: History },
      ],
    },
  ],
  routesWithoutWorkspace: [{ path: "/invitation", Component: AcceptInvitation }],
  slots: { noWorkspace: [{ component: FirstWorkspace }] },
};
