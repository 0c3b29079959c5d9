export { skipToken, useQuery } from "@connectrpc/connect-query";
export { keepPreviousData } from "@tanstack/react-query";
export * from "./call";
export * from "./errors";
export * from "./identity";
export * from "./transport";
export * from "./wording";
export * from "./workspace";
