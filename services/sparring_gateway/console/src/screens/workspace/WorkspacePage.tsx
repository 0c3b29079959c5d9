import { Pencil } from "lucide-react";
import { Outlet } from "react-router";
import { useIdentity } from "@/api";
import { WorkspaceService } from "@/gen";
import { FormDialog, Page, Tabs, TextField } from "@/ui";
import { NewWorkspace } from "./Joining";

const { updateWorkspace } = WorkspaceService.method;
const TABS = [
  { label: "Members", to: "/workspace" },
  { label: "Invitations", to: "/workspace/invitations" },
  { label: "API keys", to: "/workspace/keys" },
  { label: "Plan and usage", to: "/workspace/plan" },
  { label: "History", to: "/workspace/history" },
];

export function WorkspacePage() {
  const { id = "", name = "", etag } = useIdentity().workspace ?? {};
  const actions = (
    <>
      <FormDialog
        label="Rename"
        title="Rename the workspace"
        submit="Save"
        button={{ icon: Pencil }}
        needs={updateWorkspace}
        given={{ workspace: { id, etag }, updateMask: { paths: ["name"] } }}
      >
        <TextField
          name="workspace.name"
          label="Name"
          hint="Its id and its links stay."
          defaultValue={name}
          required
        />
      </FormDialog>
      <NewWorkspace />
    </>
  );
  const subtitle = (
    <>
      Programs name this workspace as <code>{id}</code>.
    </>
  );
  return (
    <Page title={name || id} subtitle={subtitle} actions={actions}>
      <Tabs label="Parts of the workspace" tabs={TABS} />
      <Outlet />
    </Page>
  );
}
