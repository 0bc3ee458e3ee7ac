// The keys that only a read's block has, and the `ctx.page` that `paging` gives its `handle`.
import type { Awaitable } from "../../base/eventual.ts";
import type { Page, SortValue } from "../../base/paging.ts";

export interface Pages<Key> {
  /**
   * Sends the list a page at a time, by `?sort=`, `?size=` and `?cursor=`. `output` then describes one item, and `handle`
   * returns the rows that `ctx.page` asks for.
   */
  paging?: {
    /** Each lists keys of the item, with `-` for descending, and ends in one that is unique. The first is the default. */
    readonly sorts: Readonly<Record<string, readonly Key[]>>;
    /** Default: 20. */
    readonly size?: number;
    /** Default: 100. */
    readonly maxSize?: number;
  };
}

export interface Watched<Ctx> {
  /** Lets a client watch the resource at its own URL, by asking for `text/event-stream`. Each event passes every guard. */
  live?:
    | boolean
    | {
        /** More paths to watch, beside the resource's own and those below it. */
        readonly paths?: (ctx: Ctx) => Awaitable<readonly string[]>;
        /** How often to look for a change that nothing has reported, in milliseconds. Default: 30,000. */
        readonly refresh?: number;
      };
}

type MemberOf<Item> = Item extends object ? keyof Item & string : string;

/** A list that was written apart from its block has lost its literal types, and is checked when the app is built. */
export type SortKey<Item, Own> = Own extends { readonly paging: { readonly sorts: infer Sorts } }
  ? string extends KeysIn<Sorts[keyof Sorts]>
    ? string
    : MemberOf<Item> | `-${MemberOf<Item>}`
  : string;

type Unsigned<Key> = Key extends `-${infer Name}` ? Name : Key & string;
type KeysIn<Sort> = Sort extends readonly (infer Key)[] ? Unsigned<Key> : never;

type InEvery<Sorts> = { [Name in keyof Sorts]: (key: KeysIn<Sorts[Name]>) => void }[keyof Sorts] extends (
  key: infer Key,
) => void
  ? Key
  : never;

type ValueOf<Member> = unknown extends Member
  ? SortValue
  : Extract<Member, SortValue> | (undefined extends Member ? null : never);

type Member<Item, Key> = ValueOf<Key extends keyof Item ? Item[Key] : unknown>;

/** A key that every sort has is sure to be in `after`. */
export interface PageOfItems<Item, Sorts, Key extends string> extends Omit<Page<Key, keyof Sorts & string>, "after"> {
  /** The sort keys of the last row of the page before, or `undefined` on the first page. */
  readonly after:
    | ({ readonly [Name in Key]?: Member<Item, Name> } & {
        readonly [Name in string extends Key ? never : InEvery<Sorts> & Key]: Member<Item, Name>;
      })
    | undefined;
}

export type PageFor<Item, Own> = Own extends { readonly paging: { readonly sorts: infer Sorts } }
  ? { readonly page: PageOfItems<Item, Sorts, KeysIn<Sorts[keyof Sorts]> & string> }
  : unknown;
