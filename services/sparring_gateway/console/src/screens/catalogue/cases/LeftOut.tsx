/** The cases that a run of all active cases cannot play or decide with its settings. */

import type { MessageInitShape } from "@bufbuild/protobuf";
import { useQuery } from "@tanstack/react-query";
import { Link } from "react-router";
import { causeInWords, clientOf, faultInWords, keepPreviousData } from "@/api";
import { counted, figure, readable } from "@/format";
import { type Origin, type ReadSuiteRequestSchema, SuiteService } from "@/gen";
import { Notice } from "@/ui";

const withoutName = (said: string, name: string) =>
  said.replace(` of "${name}"`, "").replace(`"${name}" `, (it, place) => (place ? it : "It "));

export function LeftOut({ origin, isAhead }: { origin?: Origin; isAhead?: boolean }) {
  if (!origin?.leftOutCount) return null;
  const { leftOut, leftOutCount } = origin;
  const verb = isAhead ? "will be" : leftOutCount === 1 ? "was" : "were";
  return (
    <Notice tone="unsure" role="status" title={`${counted(leftOutCount, "active case")} ${verb} left out`}>
      <ul className="catalogue-left-out">
        {leftOut.map(({ caseId, name, field, cause }) => (
          <li key={caseId}>
            <Link to={`/cases/${caseId}`}>{readable(name)}</Link>:{" "}
            {readable(withoutName(field ? faultInWords(field, cause) : causeInWords(cause), name))}
          </li>
        ))}
      </ul>
      {leftOutCount > leftOut.length && `And ${figure(leftOutCount - leftOut.length)} more.`}
    </Notice>
  );
}

/** Before the run is started. What else is wrong with the request is said when it is sent. */
export function WouldLeaveOut({ request }: { request: MessageInitShape<typeof ReadSuiteRequestSchema> }) {
  const { data } = useQuery({
    queryKey: ["left out", JSON.stringify(request, (_, it) => (typeof it === "bigint" ? `${it}` : it))],
    async queryFn() {
      const reading = new AbortController();
      const wanted = { ...request, skipRetrieval: true };
      try {
        for await (const { origin } of clientOf(SuiteService).readSuite(wanted, { signal: reading.signal }))
          return origin ?? null;
      } catch {
        return null;
      } finally {
        reading.abort();
      }
    },
    placeholderData: keepPreviousData,
  });
  return <LeftOut origin={data ?? undefined} isAhead />;
}
