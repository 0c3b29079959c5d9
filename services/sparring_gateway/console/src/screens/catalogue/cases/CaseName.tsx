import { Link } from "react-router";
import { useQuery } from "@/api";
import { readable } from "@/format";
import { CaseService } from "@/gen";
import { StatusBadge } from "@/ui";

export function CaseName({ caseId }: { caseId: string }) {
  const { data, error } = useQuery(CaseService.method.getCase, { caseId });
  if (!data?.definition) return <span className="grow muted">{error ? "A case that is gone" : "…"}</span>;
  const { name, status } = data.definition;
  return (
    <span className="row grow">
      <Link className="clamp" to={`/cases/${caseId}`}>
        {readable(name)}
      </Link>
      {data.collection && <span className="muted small">in {readable(data.collection)}</span>}
      {status !== "active" && <StatusBadge status={status} />}
    </span>
  );
}
