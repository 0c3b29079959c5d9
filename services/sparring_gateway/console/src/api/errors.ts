import { Code, ConnectError } from "@connectrpc/connect";
import { faultInWords, messageInWords } from "./wording";

export type Violation = {
  /** The request's field, as the proto names it: "case.definition.name". */
  field: string;
  description: string;
};

export const codeOf = (error: unknown) => ConnectError.from(error).code;

const isNetworkFailure = (error: unknown) =>
  error instanceof ConnectError && error.code === Code.Unknown && error.cause instanceof TypeError;

/** Someone else changed it after it was read. */
export const isConflict = (error: unknown) => codeOf(error) === Code.Aborted;

export const isOutage = (error: unknown) => codeOf(error) === Code.Unavailable || isNetworkFailure(error);

/** It may pass with nothing done on this page, so what the page holds is kept. */
export const isPassing = (error: unknown) => isOutage(error) || codeOf(error) === Code.Unauthenticated;

export function violationsOf(error: unknown): Violation[] {
  if (!(error instanceof ConnectError)) return [];
  const listed = error.details.flatMap((detail) =>
    "debug" in detail ? ((detail.debug as { fieldViolations?: Violation[] })?.fieldViolations ?? []) : [],
  );
  // A refusal with no details, such as NOT_FOUND, may still begin with its field.
  const [, field, description] = /^([a-z_]+(?:\.[a-z_]+|\[\d+\])*): (.+)$/s.exec(error.rawMessage) ?? [];
  return !listed.length && field && description ? [{ field, description }] : listed;
}

export function withViolations(error: ConnectError, fieldViolations: Violation[]): ConnectError {
  error.details = [{ type: "google.rpc.BadRequest", value: new Uint8Array(), debug: { fieldViolations } }];
  return error;
}

/** A refusal made in the page, which a form shows at its field like one of the server's. */
export const invalid = (field: string, description: string) =>
  withViolations(new ConnectError(`${field}: ${description}`, Code.InvalidArgument), [
    { field, description },
  ]);

export const inSentences = (violations: Violation[]) =>
  [...new Set(violations.map((it) => faultInWords(it.field, it.description)))].join(" ");

/** What went wrong, and what to do next where the server does not say. */
export function explain(error: unknown): string {
  if (isNetworkFailure(error))
    return "The server cannot be reached. Check that it is running, then try again.";
  const { rawMessage, code } = ConnectError.from(error);
  if (code === Code.Unauthenticated)
    return "You are signed out. Sign in from another tab, then try again here.";
  const advice = code === Code.PermissionDenied ? " An owner of the workspace can change your role." : "";
  const said = inSentences(violationsOf(error)) || messageInWords(rawMessage || "the server gave no reason");
  return said + advice;
}
