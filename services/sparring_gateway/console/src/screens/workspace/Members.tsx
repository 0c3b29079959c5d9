import { UserPlus } from "lucide-react";
import { clientOf, useIdentity } from "@/api";
import { readable } from "@/format";
import { type Member, Role, WorkspaceService } from "@/gen";
import {
  actionsColumn,
  Badge,
  Card,
  type Column,
  FormDialog,
  LinkButton,
  QueryTable,
  Time,
  useListing,
} from "@/ui";
import { RoleField, roleLabel } from "./access";

const { listMembers, updateMember, removeMember, leaveWorkspace, createInvitation } = WorkspaceService.method;

const nameOf = (member: Member) => readable(member.name || member.email);

export function Members() {
  const { userId } = useIdentity();
  const listing = useListing(listMembers, {});
  const columns: Column<Member>[] = [
    {
      header: "Member",
      cell: (it) => (
        <>
          {nameOf(it)} {it.userId === userId && <Badge>You</Badge>}
          {it.name && <div className="muted small clamp">{it.email}</div>}
        </>
      ),
    },
    { header: "Role", cell: (it) => roleLabel(it.role) },
    { header: "Joined", optional: true, cell: (it) => <Time time={it.createdAt} /> },
    actionsColumn((it) => (
      <>
        <ChangeRole member={it} />
        {it.userId === userId ? <Leave /> : <Remove member={it} />}
      </>
    )),
  ];
  const invite = (
    <LinkButton small icon={UserPlus} needs={createInvitation} to="/workspace/invitations">
      Invite someone
    </LinkButton>
  );
  return (
    <Card
      title="Members"
      hint="The last owner cannot leave, be removed or take a lower role."
      actions={invite}
      flush
    >
      <QueryTable label="Members" columns={columns} {...listing} rows="members" rowKey={(it) => it.userId} />
    </Card>
  );
}

function ChangeRole({ member }: { member: Member }) {
  const { userId, etag } = member;
  return (
    <FormDialog
      label="Change role"
      title={`The role of ${nameOf(member)}`}
      submit="Save"
      button={{ small: true }}
      needs={updateMember}
      given={{ member: { userId, etag }, updateMask: { paths: ["role"] } }}
    >
      <RoleField name="member.role" role={member.role} />
    </FormDialog>
  );
}

function Remove({ member }: { member: Member }) {
  return (
    <FormDialog
      label="Remove"
      title={`Remove ${nameOf(member)}?`}
      submit="Remove the member"
      danger
      button={{ small: true }}
      needs={removeMember}
      given={{ userId: member.userId, etag: member.etag }}
    >
      <p>
        They lose access at once.
        {member.role === Role.OWNER &&
          " Keys and invitations that they made go on working until you revoke them."}
      </p>
    </FormDialog>
  );
}

function Leave() {
  const workspaceId = useIdentity().workspace?.id;
  async function leave() {
    await clientOf(WorkspaceService).leaveWorkspace({ workspaceId });
    location.assign("/");
  }
  return (
    <FormDialog
      label="Leave"
      title="Leave this workspace?"
      submit="Leave the workspace"
      danger
      button={{ small: true }}
      needs={leaveWorkspace}
      onSubmit={leave}
    >
      <p>To come back, you will need a new invitation.</p>
    </FormDialog>
  );
}
