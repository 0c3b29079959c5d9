import { type DescMethod, getOption } from "@bufbuild/protobuf";
import { createContext, useContext } from "react";
import { Access, access, type Identity, Role } from "@/gen";

export const IdentityContext = createContext<Identity | null>(null);

export function useIdentity(): Identity {
  const identity = useContext(IdentityContext);
  if (!identity) throw new Error("nobody is signed in");
  return identity;
}

const LEAST_ROLE: Partial<Record<Access, Role>> = {
  [Access.SIGNED_IN]: Role.UNSPECIFIED,
  [Access.VIEWER]: Role.VIEWER,
  [Access.EDITOR]: Role.EDITOR,
  [Access.OWNER]: Role.OWNER,
};

export const roleName = (role: Role) => (role ? Role[role].toLowerCase() : "guest");

/** Why the user may not make this call, or "" if they may. It reads the option that the gateway enforces. */
export function useDenial(method: DescMethod | undefined): string {
  const role = useContext(IdentityContext)?.workspace?.role ?? Role.UNSPECIFIED;
  if (!method) return "";
  const least = LEAST_ROLE[getOption(method, access)];
  if (least === undefined) return "Only the server's own services can do this.";
  return role >= least ? "" : `This needs the ${roleName(least)} role, and yours is ${roleName(role)}.`;
}

export const useMay = (method: DescMethod) => !useDenial(method);
