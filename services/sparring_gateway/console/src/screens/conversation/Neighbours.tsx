import { ChevronLeft, ChevronRight, type LucideIcon } from "lucide-react";
import { useLocation, useNavigate } from "react-router";
import type { ResultRow } from "@/gen";
import { Button } from "@/ui";
import { conversationPath, useUrlState } from "@/url";
import { useRows } from "../runs/RunResults";

function listSearch(search: string, trail?: string[]): string {
  const params = new URLSearchParams(search);
  params.delete("turn");
  if (trail) params.delete("page");
  for (const token of trail ?? []) params.append("page", token);
  return params.size ? `?${params}` : "";
}

/** The filters and the page of the list that the reader came from. */
export const useListSearch = () => listSearch(useLocation().search);

/** Steps through that list. */
export function Neighbours({ runId, conversationId }: { runId: string; conversationId: string }) {
  const { search } = useLocation();
  const navigate = useNavigate();
  const trail = useUrlState().all("page");
  const { rows = [], nextPageToken = "" } = useRows(runId, trail.at(-1) ?? "").data ?? {};
  const place = rows.findIndex((row) => row.conversation?.conversationId === conversationId);
  const turnsBack = place === 0 && trail.length > 0;
  const turnsOn = place >= 0 && place === rows.length - 1 && !!nextPageToken;
  const before = useRows(runId, turnsBack ? (trail.at(-2) ?? "") : undefined).data?.rows.at(-1);
  const after = useRows(runId, turnsOn ? nextPageToken : undefined).data?.rows[0];
  if (place < 0) return null;
  const step = (label: string, icon: LucideIcon, row: ResultRow | undefined, pages: string[]) => {
    const go = () => navigate(conversationPath(row?.conversation) + listSearch(search, pages));
    return <Button icon={icon} aria-label={label} title={label} disabled={!row} onClick={go} />;
  };
  const [previous, next] = [turnsBack ? before : rows[place - 1], turnsOn ? after : rows[place + 1]];
  return (
    <span className="row">
      {step("Previous conversation", ChevronLeft, previous, turnsBack ? trail.slice(0, -1) : trail)}
      {step("Next conversation", ChevronRight, next, turnsOn ? [...trail, nextPageToken] : trail)}
    </span>
  );
}
