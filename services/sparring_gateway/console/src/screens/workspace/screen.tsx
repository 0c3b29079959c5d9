import { ApiKeyService, WorkspaceService } from "@/gen";
import type { Screen } from "@/screen";
import { Restricted } from "./access";
import { History } from "./History";
import { Invitations } from "./Invitations";
import { AcceptInvitation, FirstWorkspace } from "./Joining";
import { Keys } from "./Keys";
import { Members } from "./Members";
import { PlanAndUsage } from "./PlanAndUsage";
import { WorkspacePage } from "./WorkspacePage";
import "./workspace.css";

const { listInvitations, listWorkspaceChanges } = WorkspaceService.method;

export const screen: Screen = {
  routes: [
    {
      path: "/workspace",
      Component: WorkspacePage,
      children: [
        { index: true, Component: Members },
        { path: "invitations", element: <Restricted needs={listInvitations} Page={Invitations} /> },
        { path: "keys", element: <Restricted needs={ApiKeyService.method.listApiKeys} Page={Keys} /> },
        { path: "plan", Component: PlanAndUsage },
        { path: "history", element: <Restricted needs={listWorkspaceChanges} Page={History} /> },
      ],
    },
  ],
  routesWithoutWorkspace: [{ path: "/invitation", Component: AcceptInvitation }],
  slots: { noWorkspace: [{ component: FirstWorkspace }] },
};
