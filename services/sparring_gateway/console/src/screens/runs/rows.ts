import { keepPreviousData, skipToken, useQuery } from "@/api";
import { ResultService } from "@/gen/sparring/v1/result_service_pb";
import { useUrlState } from "@/url";

export const ROWS_A_PAGE = 25;
export const FILTERS = ["status", "cause", "q", "tag"];

/** A page of the conversations that the address filters for. With no token, nothing is read. */
export function useRows(runId: string, pageToken: string | undefined) {
  const url = useUrlState();
  const request = {
    runId,
    statuses: url.all("status"),
    cause: url.get("cause"),
    query: url.get("q"),
    tags: url.all("tag"),
    pageSize: ROWS_A_PAGE,
    pageToken,
  };
  return useQuery(ResultService.method.listResultRows, pageToken === undefined ? skipToken : request, {
    placeholderData: keepPreviousData,
  });
}
