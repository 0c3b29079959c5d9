import { Mail, UserPlus } from "lucide-react";
import { ABSENT } from "@/format";
import { type Invitation, Invitation_State, Role, WorkspaceService } from "@/gen";
import {
  actionsColumn,
  Card,
  type Column,
  Empty,
  FormDialog,
  Notice,
  QueryTable,
  StatusBadge,
  TextField,
  Time,
  useListing,
  type Values,
} from "@/ui";
import { RoleField, roleLabel, ShownOnce } from "./access";
import { useActorName } from "./actors";
import { invitationLink } from "./Joining";

const { listInvitations, createInvitation, withdrawInvitation } = WorkspaceService.method;

const isPending = (it: Invitation) => it.state === Invitation_State.PENDING;
const stateOf = ({ state }: Invitation) =>
  state === Invitation_State.WITHDRAWN ? "revoked" : Invitation_State[state].toLowerCase();

export function Invitations() {
  const listing = useListing(listInvitations, {});
  const nameOf = useActorName();
  const columns: Column<Invitation>[] = [
    {
      header: "For",
      cell: (it) => (it.email ? <span className="clamp">{it.email}</span> : "Anyone with the link"),
    },
    { header: "Role", optional: true, cell: (it) => roleLabel(it.role) },
    { header: "State", cell: (it) => <StatusBadge status={stateOf(it)} /> },
    { header: "Made by", optional: true, cell: (it) => nameOf(it.createdBy) },
    {
      header: "Expires",
      optional: true,
      cell: (it) => (isPending(it) ? <Time time={it.expiresAt} /> : ABSENT),
    },
    actionsColumn((it) => isPending(it) && <Revoke invitation={it} />),
  ];
  return (
    <>
      {listing.query.data?.hasProvider === false && (
        <Notice tone="unsure" title="Nobody else can sign in to this server yet">
          It has no identity provider, so an invitation cannot be accepted until whoever runs it has set one
          up.
        </Notice>
      )}
      <Card title="Invitations" hint="Each works once, within 7 days." actions={<Invite />} flush>
        <QueryTable label="Invitations" columns={columns} {...listing} rows="invitations">
          <Empty title="Nobody has been invited" icon={Mail}>
            New invitation gives you a link to pass on.
          </Empty>
        </QueryTable>
      </Card>
    </>
  );
}

const showLink = ({ token, email }: Invitation, close: () => void) => (
  <ShownOnce title="The invitation’s link" secret={token && invitationLink(token)} onClose={close}>
    The server sends no mail, so pass it on{email && ` to ${email}`} yourself.
    {!email && " Whoever has it can sign in and join, once."}
  </ShownOnce>
);

const invite = (values: Values) =>
  values.send(createInvitation, { invitation: { email: values.text("invitation.email").trim() } });

const Invite = () => (
  <FormDialog
    label="New invitation"
    submit="Make the link"
    button={{ icon: UserPlus, variant: "primary", small: true }}
    needs={createInvitation}
    onSubmit={invite}
    followUp={showLink}
  >
    <TextField
      name="invitation.email"
      label="Email address"
      inputMode="email"
      hint="Only this person can accept. When empty, the first person who opens the link can."
    />
    <RoleField name="invitation.role" role={Role.VIEWER} />
  </FormDialog>
);

function Revoke({ invitation }: { invitation: Invitation }) {
  return (
    <FormDialog
      label="Revoke"
      title="Revoke this invitation?"
      submit="Revoke the invitation"
      danger
      button={{ small: true }}
      needs={withdrawInvitation}
      given={{ invitationId: invitation.id }}
    >
      <p>The link{invitation.email && ` for ${invitation.email}`} will no longer work.</p>
    </FormDialog>
  );
}
