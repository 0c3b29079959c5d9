import type { DescService } from "@bufbuild/protobuf";
import { Code, createClient, type Interceptor } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-web";
import { QueryCache, QueryClient } from "@tanstack/react-query";
import { codeOf, isOutage } from "./errors";
import { currentWorkspace } from "./workspace";

const inWorkspace: Interceptor = (next) => (request) => {
  if (!request.header.has("x-sparring-workspace")) {
    request.header.set("x-sparring-workspace", currentWorkspace());
  }
  return next(request);
};

export const transport = createConnectTransport({
  baseUrl: location.origin,
  useBinaryFormat: true,
  interceptors: [inWorkspace],
});

/** For streams, and for calls outside a component. */
export const clientOf = <S extends DescService>(service: S) => createClient(service, transport);

const OUTAGE_CHECK_MS = 2000;

export const IDENTITY_KEY = ["identity"];

export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({
    onError(error, query) {
      const mayHaveLostAccess = [Code.Unauthenticated, Code.PermissionDenied].includes(codeOf(error));
      if (mayHaveLostAccess && query.queryKey[0] !== IDENTITY_KEY[0]) {
        void queryClient.invalidateQueries({ queryKey: IDENTITY_KEY });
      }
    },
  }),
  defaultOptions: {
    // A browser that is offline can still reach a server on its own machine.
    queries: {
      networkMode: "always",
      staleTime: 2000,
      retry: (failures, error) => isOutage(error) && failures < 2,
      retryDelay: 500,
      refetchInterval: ({ state }) => !!state.error && isOutage(state.error) && OUTAGE_CHECK_MS,
    },
    mutations: { networkMode: "always" },
  },
});
