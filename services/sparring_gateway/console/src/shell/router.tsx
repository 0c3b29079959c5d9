import { Compass } from "lucide-react";
import { createBrowserRouter, Outlet, useRouteError } from "react-router";
import { currentWorkspace, workspacePath } from "@/api";
import { Button, EmptyCard, LinkButton, Page, Toasts } from "@/ui";
import { GetStarted, Home } from "./GetStarted";
import { Shell } from "./Shell";
import { NoWorkspace } from "./SignIn";
import { screens } from "./screens";

function NotFound() {
  return (
    <Page title="No such page">
      <EmptyCard
        title="Nothing is at this address"
        icon={Compass}
        action={<LinkButton to="/runs">Go to the runs</LinkButton>}
      >
        Check the link for a missing part, or choose a page from the menu.
      </EmptyCard>
    </Page>
  );
}

function Crashed() {
  return (
    <Page title="This page broke">
      <EmptyCard
        title={String(useRouteError())}
        action={<Button onClick={() => location.reload()}>Reload</Button>}
      >
        Reloading helps when the server has been upgraded. If it breaks again, report the message above.
      </EmptyCard>
    </Page>
  );
}

const withToasts = (page: React.ReactNode) => (
  <>
    {page}
    <Toasts />
  </>
);

/** An address that names no workspace is taken to mean this one. */
export function routerFor(workspace: string) {
  const anywhere = screens.flatMap((screen) => screen.routesWithoutWorkspace ?? []);
  if (!workspace) {
    const page = (
      <main>
        <Outlet />
      </main>
    );
    const children = [
      { element: page, children: anywhere },
      { path: "*", Component: NoWorkspace },
      { index: true, Component: NoWorkspace },
    ];
    const routes = [{ element: withToasts(<Outlet />), ErrorBoundary: Crashed, children }];
    return createBrowserRouter(routes, {
      basename: currentWorkspace() ? workspacePath(currentWorkspace()) : "/",
    });
  }
  const basename = workspacePath(workspace);
  if (!currentWorkspace())
    history.replaceState(null, "", basename + location.pathname + location.search + location.hash);
  const children = [
    ...["/", "/signed-out"].map((path) => ({ path, Component: Home })),
    { path: "/start", Component: GetStarted },
    ...screens.flatMap((screen) => screen.routes ?? []),
    ...anywhere,
    { path: "*", Component: NotFound },
  ];
  const routes = [{ element: withToasts(<Shell />), children: [{ ErrorBoundary: Crashed, children }] }];
  return createBrowserRouter(routes, { basename });
}
