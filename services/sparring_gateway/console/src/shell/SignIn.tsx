/** The pages outside a workspace. */

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { currentWorkspace, sentence, useIdentity } from "@/api";
import { ActionButton, CodeBlock, Loading, Notice, Slot, useTitle } from "@/ui";

export function CentredPage({ title, children }: { title: string; children: ReactNode }) {
  useTitle(title);
  return (
    <main className="doorway">
      <div className="brand">
        <img src="/icon.svg" alt="" /> Sparring
      </div>
      <div className="card stack">
        <h1>{title}</h1>
        {children}
      </div>
    </main>
  );
}

const SIGNED_OUT = "/signed-out";
/** Where the server sends a browser that it has not let in. */
export const REFUSED = "/sign-in-refused";
const GOING_TO = "sparring.going-to";

export async function signOut() {
  const response = await fetch("/auth/logout", { method: "POST" });
  if (!response.ok) throw new Error(await response.text());
  location.assign(SIGNED_OUT);
}

export function SignIn() {
  const ways = useQuery({
    queryKey: ["sign-in"],
    queryFn: async (): Promise<{ openid: boolean; refusal?: string }> =>
      (await fetch("/auth/methods")).json(),
  });
  const hasLeft = location.pathname === SIGNED_OUT;
  const isRefused = location.pathname === REFUSED;
  const here = hasLeft ? "/" : location.pathname + location.search + location.hash;
  // So that a second try, with another account, still leads to the invitation.
  const next = isRefused ? (sessionStorage.getItem(GOING_TO) ?? "/") : here;
  return (
    <CentredPage title="Sign in">
      {hasLeft && <Notice tone="good">You are signed out.</Notice>}
      {isRefused && ways.data?.refusal && (
        <Notice tone="bad" role="alert" title="You were not signed in">
          {sentence(ways.data.refusal.replaceAll("`", ""))}
        </Notice>
      )}
      {ways.isPending ? (
        <Loading />
      ) : ways.data?.openid ? (
        <>
          <p className="muted">Use the account with which you were invited.</p>
          <a
            className="button primary"
            href={`/auth/login?${new URLSearchParams({ next })}`}
            onClick={() => sessionStorage.setItem(GOING_TO, next)}
          >
            Sign in
          </a>
        </>
      ) : (
        <>
          <p>Open the link that this command printed when it started:</p>
          <CodeBlock text="sparring up" />
          <p className="muted">
            To let a team sign in, give the server an OpenID Connect provider in{" "}
            <code>SPARRING_OIDC_ISSUER</code>.
          </p>
        </>
      )}
    </CentredPage>
  );
}

export function NoWorkspace() {
  const { email, name } = useIdentity();
  if (currentWorkspace()) {
    return (
      <CentredPage title="This workspace is not open to you">
        <p>
          You are signed in as {email || name}, who is no member of “{currentWorkspace()}”. If it exists, one
          of its owners can invite you.
        </p>
        <a className="button primary" href="/">
          Go to your own workspace
        </a>
        <ActionButton action={signOut}>Sign out</ActionButton>
      </CentredPage>
    );
  }
  return (
    <CentredPage title="You are in no workspace yet">
      <p>
        You are signed in as {email || name}. Ask an owner of a workspace for an invitation, and open its
        link.
      </p>
      <Slot name="noWorkspace" props={{}} />
      <ActionButton action={signOut}>Sign out</ActionButton>
    </CentredPage>
  );
}
