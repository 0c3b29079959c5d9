import type { DescMessage, JsonObject } from "@bufbuild/protobuf";
import { ConnectError } from "@connectrpc/connect";
import { type Violation, violationsOf, withViolations } from "@/api";
import { Form, type FormProps } from "@/ui";
import { Drafting, type DraftScope } from "./inputs";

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
  const violations = violationsOf(error).map(place).map(atMainField);
  throw error instanceof ConnectError && violations.length ? withViolations(error, violations) : error;
}

interface DraftFormProps<Result> extends Omit<FormProps<DescMessage, DescMessage, Result>, "onSubmit"> {
  draft: JsonObject;
  edit: DraftScope["edit"];
  root?: string;
  onSubmit(): Promise<Result>;
  place?(violation: Violation): Violation;
}

/** A form whose fields edit a draft. */
export function DraftForm<Result>(props: DraftFormProps<Result>) {
  const { draft, edit, root = "", onSubmit, place, children, ...form } = props;
  return (
    <Form {...form} onSubmit={() => onSubmit().catch((error) => throwPlaced(error, place))}>
      <Drafting {...{ draft, edit, root }}>{children}</Drafting>
    </Form>
  );
}
