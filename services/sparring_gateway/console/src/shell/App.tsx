import { Code } from "@connectrpc/connect";
import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { RouterProvider } from "react-router/dom";
import { clientOf, codeOf, explain, IDENTITY_KEY, IdentityContext, isPassing } from "@/api";
import { type Identity, WorkspaceService } from "@/gen";
import { Button, Loading, ScreensContext } from "@/ui";
import { routerFor } from "./router";
import { CentredPage, REFUSED, SignIn } from "./SignIn";
import { screens } from "./screens";

export function App() {
  const { data, error, refetch } = useQuery({
    queryKey: IDENTITY_KEY,
    queryFn: () => clientOf(WorkspaceService).getIdentity({}),
    structuralSharing: false,
  });
  const isSignedOut = !!error && codeOf(error) === Code.Unauthenticated;
  if (location.pathname === REFUSED) return <SignIn />;
  if (data && (!error || isPassing(error))) {
    // Hidden and not dropped, so that what was typed is still there after signing in from another tab.
    return (
      <>
        <div hidden={isSignedOut}>
          <SignedIn identity={data} />
        </div>
        {isSignedOut && <SignIn />}
      </>
    );
  }
  if (!error) return <Loading />;
  if (isSignedOut) return <SignIn />;
  return (
    <CentredPage title="The console cannot start">
      <p role="alert">{explain(error)}</p>
      <Button onClick={() => refetch()}>Try again</Button>
    </CentredPage>
  );
}

function SignedIn({ identity }: { identity: Identity }) {
  const [router] = useState(() => routerFor(identity.workspace?.id ?? ""));
  return (
    <IdentityContext value={identity}>
      <ScreensContext value={screens}>
        <RouterProvider router={router} />
      </ScreensContext>
    </IdentityContext>
  );
}
