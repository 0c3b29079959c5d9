/** The two ways into a workspace: making one, and an invitation. */

import { Plus } from "lucide-react";
import { useLocation } from "react-router";
import { clientOf, openWorkspace, useIdentity } from "@/api";
import { WorkspaceService } from "@/gen";
import { Card, Form, FormDialog, LinkButton, Notice, Page, TextField, type Values } from "@/ui";

const { createWorkspace, acceptInvitation } = WorkspaceService.method;

/** The token follows the #, which browsers leave out of requests and referrers. */
export const invitationLink = (token: string) => `${location.origin}/invitation#${token}`;

export function NewWorkspace() {
  const isPerson = !!useIdentity().userId;
  return (
    <FormDialog
      label="New workspace"
      submit="Create"
      button={{ icon: Plus, ...(!isPerson && { disabled: true, title: "An API key cannot make one." }) }}
      needs={createWorkspace}
      onSent={({ id }) => openWorkspace(id, "/workspace")}
    >
      <p>You will be its owner. It shares nothing with other workspaces, and cannot be deleted.</p>
      <TextField name="workspace.name" label="Name" required />
      <TextField
        name="workspace_id"
        label="Id"
        hint="For links and programs: lowercase letters, digits and hyphens. Made up for you when empty."
      />
    </FormDialog>
  );
}

export const FirstWorkspace = () => (
  <>
    <LinkButton to="/invitation">Enter an invitation</LinkButton>
    <NewWorkspace />
  </>
);

export function AcceptInvitation() {
  const token = useLocation().hash.slice(1);
  const { email, name, userId } = useIdentity();
  async function accept(values: Values) {
    const given = token || values.text("token").trim().split("#").at(-1);
    openWorkspace((await clientOf(WorkspaceService).acceptInvitation({ token: given })).id);
  }
  return (
    <div className="workspace-invitation">
      <Page title="Join a workspace" actions={<LinkButton to="/">Not now</LinkButton>}>
        <Card>
          {userId ? (
            <Form needs={acceptInvitation} submit="Accept the invitation" onSubmit={accept}>
              <p>
                You will join as <strong>{email || name}</strong>. An invitation works once, within 7 days. If
                yours is refused, ask an owner for a new one.
              </p>
              {!token && <TextField name="token" label="The invitation’s link or token" required />}
            </Form>
          ) : (
            <Notice tone="unsure">
              An API key cannot join a workspace. Sign in, and open the link again.
            </Notice>
          )}
        </Card>
      </Page>
    </div>
  );
}
