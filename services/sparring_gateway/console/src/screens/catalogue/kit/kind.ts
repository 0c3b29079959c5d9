/** One kind of entry. With this, the kit lists, creates, edits and deletes it, and shows its history. */

import type { DescMethodUnary, DescService, JsonObject, Message } from "@bufbuild/protobuf";
import type { Timestamp } from "@bufbuild/protobuf/wkt";
import type { LucideIcon } from "lucide-react";
import type { ComponentType, ReactNode } from "react";
import type { Column } from "@/ui";

export interface Entry extends Message {
  id: string;
  etag: string;
  updatedAt?: Timestamp;
}

export interface Tab<E> {
  label: string;
  path: string;
  Component: ComponentType<{ entry: E }>;
}

export interface Kind<E extends Entry> {
  api: Api;
  noun: string;
  /** Of its list, such as "Agents". */
  title: string;
  path: string;
  icon: LucideIcon;
  /** What one is for, in a sentence or two. */
  about: string;
  nameOf(entry: E): string;
  /** After the name. */
  columns: Column<E>[];
  Fields: ComponentType<{ isNew: boolean }>;
  blank?(search: URLSearchParams): JsonObject;
  /** The words on the button that saves an edit. */
  save?: string;
  /** What else goes when one is deleted, or stays. */
  deletion?: string;
  /** For a new entry that had to be saved in two steps, since the first reply was lost. */
  afterAmending?(entry: E): Promise<unknown>;
  /** For one that is listed on another entry's page. */
  parent?(draft: JsonObject): { label: string; to: string };
  /** In place of the plain list. */
  List?: ComponentType;
  badges?(entry: E): ReactNode;
  Actions?: ComponentType<{ entry: E }>;
  /** Above every tab. */
  Notices?: ComponentType<{ entry: E }>;
  /** In place of the form, which then is the tab "Settings". */
  front?: Omit<Tab<E>, "path">;
  tabs?: Tab<E>[];
  hasNoHistory?: boolean;
  /** For an entry whose state changes by itself. */
  refreshMs?: number;
}

export type Api = ReturnType<typeof standardMethods>;

/** The five standard methods of a resource, such as "GoldenCase". */
export function standardMethods(service: DescService, resource: string) {
  const method = (name: string) => service.methods.find((it) => it.name === name) as DescMethodUnary;
  const create = method(`Create${resource}`);
  const get = method(`Get${resource}`);
  const list = method(`List${resource}s`);
  const [holder] = create.input.fields;
  return {
    create,
    get,
    list,
    update: method(`Update${resource}`),
    remove: method(`Delete${resource}`),
    schema: get.output,
    /** The field of a request that holds the entry. */
    root: holder?.name ?? "",
    holding: (entry: Message) => ({ [holder?.localName ?? ""]: entry }),
    naming: (id: string) => ({ [`${holder?.localName}Id`]: id }),
    /** The field of a list's response that holds the entries. */
    rows: list.output.fields[0]?.localName ?? "",
  };
}
