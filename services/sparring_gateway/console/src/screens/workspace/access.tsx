/** What members, invitations and keys share. */

import { type DescMethod, enumToJson } from "@bufbuild/protobuf";
import { Lock } from "lucide-react";
import type { ComponentType, ReactNode } from "react";
import { roleName, useDenial } from "@/api";
import { capitalised } from "@/format";
import { Role, RoleSchema } from "@/gen";
import { Button, CopyButton, Dialog, EmptyCard, MessageDialog, SelectField } from "@/ui";

const POWERS: [Role, string][] = [
  [Role.VIEWER, "reads"],
  [Role.EDITOR, "also edits, runs and reviews"],
  [Role.OWNER, "also manages people, keys and the plan"],
];

export const roleLabel = (role: Role) => capitalised(roleName(role));

export function RoleField({ name, role }: { name: string; role: Role }) {
  const nameOf = (it: Role) => String(enumToJson(RoleSchema, it));
  const options = POWERS.map(([it, powers]) => ({ value: nameOf(it), label: `${roleLabel(it)}: ${powers}` }));
  return <SelectField name={name} label="Role" options={options} defaultValue={nameOf(role)} />;
}

/** The page is not rendered, and so reads nothing, for those who may not make the call. */
export function Restricted({ needs, Page }: { needs: DescMethod; Page: ComponentType }) {
  const denial = useDenial(needs);
  if (!denial) return <Page />;
  return (
    <EmptyCard flush title="Only owners see this" icon={Lock}>
      {denial} Members lists the owners, who can change your role.
    </EmptyCard>
  );
}

interface ShownOnceProps {
  title: string;
  secret: string;
  onClose(): void;
  children: ReactNode;
}

export function ShownOnce({ title, secret, onClose, children }: ShownOnceProps) {
  // The server answers a repeated request without it.
  if (!secret)
    return (
      <MessageDialog title={title} onClose={onClose}>
        <p>
          It was made, but the reply that held it was lost, and it cannot be shown again. Replace it with a
          new one.
        </p>
      </MessageDialog>
    );
  return (
    <Dialog title={title} onClose={onClose}>
      <div className="stack">
        <p>
          <strong>Copy it now: it cannot be shown again.</strong> {children}
        </p>
        <code className="workspace-secret">{secret}</code>
        <div className="row between">
          <CopyButton text={secret} />
          <Button variant="primary" onClick={onClose}>
            Done
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
