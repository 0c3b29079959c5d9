import {
  create,
  type DescMessage,
  type DescMethodUnary,
  type DescService,
  equals,
  type Message,
  type MessageInitShape,
  type MessageShape,
} from "@bufbuild/protobuf";
import { callUnaryMethod, createConnectQueryKey } from "@connectrpc/connect-query";
import { isOutage } from "./errors";
import { queryClient, transport } from "./transport";

/** By method, the last request that got no reply, and so may have been carried out. */
const unanswered = new Map<DescMethodUnary, { request: Message; requestId: string }>();

/**
 * Makes a call that changes something, and has everything on the page read again.
 * It fills in a `request_id`, which is the same when the same is sent again after a lost reply.
 */
export async function change<I extends DescMessage, O extends DescMessage>(
  method: DescMethodUnary<I, O>,
  request: MessageInitShape<I>,
) {
  const given = create(method.input, request);
  const lost = unanswered.get(method);
  const isRepeat = lost && equals(method.input, lost.request as MessageShape<I>, given);
  const requestId = isRepeat ? lost.requestId : newRequestId();
  const sent = "requestId" in given && !given.requestId ? { ...given, requestId } : given;
  try {
    const response = await callUnaryMethod(transport, method, sent);
    unanswered.delete(method);
    void queryClient.invalidateQueries();
    return response;
  } catch (error) {
    if (isOutage(error)) unanswered.set(method, { request: given, requestId });
    throw error;
  }
}

/** Has what the page shows from one service read again. */
export function readAgain(schema: DescService) {
  const queryKey = createConnectQueryKey({ schema, cardinality: undefined });
  return queryClient.invalidateQueries({ queryKey });
}

/** For a `request_id`. `crypto.randomUUID` is missing on a page served over plain HTTP. */
export const newRequestId = () =>
  Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16).padStart(8, "0")).join(
    "",
  );
