import { Mail, UserPlus } from "lucide-react";
import { useState } from "react";
import { change } from "@/api";
import { ABSENT } from "@/format";
import { type Invitation, Invitation_State, Role } from "@/gen/sparring/v1/access_pb";
import { WorkspaceService } from "@/gen/sparring/v1/workspace_service_pb";
import {
  actionsColumn,
  Card,
  type Column,
  Empty,
  FormDialog,
  Notice,
  PagedTable,
  StatusBadge,
  TextField,
  Time,
  useListing,
} from "@/ui";
import { Restricted, RoleField, roleLabel, ShownOnce } from "./access";
import { useActorName } from "./actors";
import { invitationLink } from "./Joining";

const { listInvitations, createInvitation, withdrawInvitation } = WorkspaceService.method;

const isPending = (it: Invitation) => it.state === Invitation_State.PENDING;
const stateOf = ({ state }: Invitation) =>
  state === Invitation_State.WITHDRAWN ? "revoked" : Invitation_State[state].toLowerCase();

export const Invitations = () => (
  <Restricted needs={listInvitations}>
    <InvitationList />
  </Restricted>
);

function InvitationList() {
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
        <PagedTable label="Invitations" columns={columns} listing={listing} rows="invitations">
          <Empty title="Nobody has been invited" icon={Mail}>
            New invitation gives you a link to pass on.
          </Empty>
        </PagedTable>
      </Card>
    </>
  );
}

function Invite() {
  const [made, setMade] = useState<Invitation>();
  return (
    <>
      <FormDialog
        label="New invitation"
        submit="Make the link"
        button={{ icon: UserPlus, variant: "primary", small: true }}
        needs={createInvitation}
        onSubmit={async (values) => {
          const invitation = {
            email: values.text("invitation.email").trim(),
            role: values.number("invitation.role"),
          };
          setMade(await change(createInvitation, { invitation }));
        }}
      >
        <TextField
          name="invitation.email"
          label="Email address"
          inputMode="email"
          hint="Only this person can accept. When empty, the first person who opens the link can."
        />
        <RoleField name="invitation.role" role={Role.VIEWER} />
      </FormDialog>
      {made && (
        <ShownOnce
          title="The invitation’s link"
          secret={made.token && invitationLink(made.token)}
          onClose={() => setMade(undefined)}
        >
          The server sends no mail, so pass it on{made.email && ` to ${made.email}`} yourself.
          {!made.email && " Whoever has it can sign in and join, once."}
        </ShownOnce>
      )}
    </>
  );
}

function Revoke({ invitation }: { invitation: Invitation }) {
  return (
    <FormDialog
      label="Revoke"
      title="Revoke this invitation?"
      submit="Revoke the invitation"
      danger
      button={{ small: true }}
      needs={withdrawInvitation}
      onSubmit={() => change(withdrawInvitation, { invitationId: invitation.id })}
    >
      <p>The link{invitation.email && ` for ${invitation.email}`} will no longer work.</p>
    </FormDialog>
  );
}
