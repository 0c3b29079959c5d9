import type { JsonObject } from "@bufbuild/protobuf";
import { createContext } from "react";

/** What the form on an entry's page holds and has not saved, for the page's other buttons. */
export interface Unsaved {
  base: JsonObject;
  draft: JsonObject;
  paths: string[];
  /** Gives the new etag. */
  save(): Promise<string>;
}

export const UnsavedContext = createContext<Unsaved | undefined>(undefined);
export const TellUnsavedContext = createContext<(unsaved?: Unsaved) => void>(() => {});
