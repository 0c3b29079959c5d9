import { ConnectError } from "@connectrpc/connect";
import { type Violation, violationsOf } from "@/api";

/** A suite file writes these messages as one text, so the server blames the message for that text. */
const MAIN_FIELDS: [RegExp, string][] = [
  [/\.(endpoint|webhook)$/, "url"],
  [/\.(definition|judge|user_simulator)\.model$|\.jury\[\d+\]$/, "model"],
];

function atMainField(violation: Violation): Violation {
  const main = MAIN_FIELDS.find(([message]) => message.test(violation.field))?.[1];
  return main ? { ...violation, field: `${violation.field}.${main}` } : violation;
}

/** Throws the refusal again, with each violation at the field of the form that can mend it. */
export function throwPlaced(error: unknown, place = (violation: Violation) => violation): never {
  const fieldViolations = violationsOf(error)
    .map(place)
    .map((it) => ({ ...atMainField(it) }));
  if (error instanceof ConnectError && fieldViolations.length) {
    error.details = [{ type: "google.rpc.BadRequest", value: new Uint8Array(), debug: { fieldViolations } }];
  }
  throw error;
}
