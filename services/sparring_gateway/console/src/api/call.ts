import type { DescMessage, DescMethodUnary, DescService, MessageInitShape } from "@bufbuild/protobuf";
import { callUnaryMethod, createConnectQueryKey } from "@connectrpc/connect-query";
import { queryClient, transport } from "./transport";

/** Makes a call that changes something, and has everything on the page read again. */
export async function change<I extends DescMessage, O extends DescMessage>(
  method: DescMethodUnary<I, O>,
  request: MessageInitShape<I>,
) {
  const response = await callUnaryMethod(transport, method, request);
  void queryClient.invalidateQueries();
  return response;
}

/** Has what the page shows from one service read again. */
export function readAgain(schema: DescService) {
  const queryKey = createConnectQueryKey({ schema, cardinality: undefined });
  void queryClient.invalidateQueries({ queryKey });
}

/** For a `request_id`. `crypto.randomUUID` is missing on a page served over plain HTTP. */
export const newRequestId = () =>
  Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16).padStart(8, "0")).join(
    "",
  );
