// What the type of an app's routes says about each request. It reads resources by their structure, and imports no server code.
import type { Phantom } from "../base/types.ts";

type Join<Prefix extends string, Key extends string> = Prefix extends ""
  ? Key
  : Key extends "/"
    ? Prefix
    : `${Prefix extends `${infer Stem}/` ? Stem : Prefix}${Key}`;

/** In `keyof`, a pattern such as `/user/${string}` would swallow the routes that it matches, so it is filed apart. */
type Filed<Key> = Record<never, never> extends Record<Key & string, 0> ? 0 : Key;

type Values<Holder> = Holder[keyof Holder];

/** Each route with its resource. Under a prefix whose routes have no precise type, any route goes. */
type Pairs<Routes, Prefix extends string> = string extends keyof Routes
  ? [`${Prefix}${string}`, unknown]
  : Values<{
      [Key in keyof Routes as Key extends string ? Filed<Key> : never]-?: Key extends string
        ? Routes[Key] extends { readonly "~resource": unknown }
          ? [Join<Prefix, Key>, Routes[Key]]
          : Pairs<Routes[Key], Join<Prefix, Key> extends "/" ? "" : Join<Prefix, Key>>
        : never;
    }>;

/** Resources by their whole routes. Without the `infer`, the compiler spends seconds unfolding `Pairs` of unknown routes. */
type Table<Routes> = Pairs<Routes, ""> extends infer All ? ByRoute<Extract<All, [string, unknown]>> : never;

type ByRoute<All extends [string, unknown]> = { [Pair in All as Pair[0]]: Pair[1] };

/**
 * A route's resource. This and `RoutesFor` are conditional types of the routes as they were written, which the compiler
 * remembers. Given the table itself, it would go through every resource again for each call.
 */
export type ResourceAt<Routes, Route> = [Route] extends [infer Key extends string] ? Lookup<Table<Routes>, Key> : never;

type Lookup<Resources, Key extends string> = Key extends unknown ? At<Resources, Key, unknown> : never;

export type OwnOf<Resource> = Resource extends { readonly "~resource": Phantom<infer Own> } ? Own : unknown;
export type At<Holder, Key extends string, Otherwise = undefined> = Holder extends { readonly [_ in Key]: infer Value }
  ? Value
  : Otherwise;

export type Method = "GET" | "QUERY" | "POST" | "PUT" | "PATCH" | "DELETE";

/** Where nothing is known of a resource, or a callback lists its methods, it may allow any. */
type Listed<Own, HasBlocks> = unknown extends Own
  ? HasBlocks extends true
    ? never
    : Method
  : Own extends { readonly allowedMethods: infer List }
    ? List extends readonly (infer Name)[]
      ? string extends Name
        ? Method
        : Name
      : Method
    : HasBlocks extends true
      ? "contentTypesProvided" extends keyof Own
        ? "GET"
        : never
      : "GET";

export type MethodsOf<Resource> =
  (keyof Resource & Method) | Listed<OwnOf<Resource>, [keyof Resource & Method] extends [never] ? false : true>;

/**
 * The routes that allow a method. Without the `infer`, TypeScript 5.9 runs out of stack when it compares two clients.
 * `& string` makes a union with no alias, whose arguments the compiler would go through for each call.
 */
export type RoutesFor<Routes, Name> = Routes extends unknown
  ? Table<Routes> extends infer All
    ? Allowing<All, Name> & string
    : never
  : never;

type Allowing<Resources, Name> = {
  [Route in keyof Resources]: Name extends MethodsOf<Resources[Route]> ? Route : never;
}[keyof Resources];

/** Whether a method's block has a setting, such as `paging`. */
export type Has<Resource, Name extends Method, Key extends string> =
  At<At<Resource, Name>, Key, false> extends false ? false : true;

/** The routes whose block has a setting, and those of which nothing is known. */
export type RoutesHaving<Routes, Name extends Method, Key extends string> = Routes extends unknown
  ? Table<Routes> extends infer All
    ? Having<All, Name, Key> & string
    : never
  : never;

type Having<Resources, Name extends Method, Key extends string> = {
  [Route in keyof Resources]: unknown extends Resources[Route]
    ? Route
    : Has<Resources[Route], Name, Key> extends true
      ? Route
      : never;
}[keyof Resources];

/** `mergePatch` runs PUT's block. */
export type BlockOf<Resource, Name extends Method> =
  At<Resource, Name> extends { readonly "~block": unknown } ? At<Resource, "PUT"> : At<Resource, Name>;

export type Setting<Resource, Name extends Method, Key extends string, Inherited extends string = Key> = At<
  BlockOf<Resource, Name>,
  Key,
  At<OwnOf<Resource>, Inherited>
>;

export type Side<Schema, Key extends "input" | "output", Otherwise> = Schema extends {
  readonly "~standard": { readonly types?: infer Types };
}
  ? At<NonNullable<Types>, Key, Otherwise>
  : Otherwise;

/** A resource's parents and all of theirs, as a union. */
export type Ancestors<Resource> =
  OwnOf<Resource> extends { readonly parents: infer Parents } ? Lineage<Parents[keyof Parents]> : never;

type Lineage<Parent> = Parent extends unknown ? Parent | Ancestors<Parent> : never;

/** What the schemas of all these parents ask for in one place, as an intersection. They are asked as for a GET. */
type Asked<Parents, Place extends string> = [Parents] extends [never]
  ? unknown
  : (
        Parents extends unknown
          ? (values: Side<Setting<Parents, "GET", Place>, "input", unknown>) => void
          : never
      ) extends (values: infer All) => void
    ? All
    : unknown;

type Scalar = string | number | bigint | boolean | Date;

type NamesIn<Route> = Route extends `${infer Head}/${infer Rest}`
  ? NamesIn<Head> | NamesIn<Rest>
  : Route extends `:${infer Name}`
    ? Name
    : Route extends `${string}{${infer Name}}${string}`
      ? Name
      : never;

type ParamsOf<Route, Parsed> = {
  [Name in NamesIn<Route>]: Name extends keyof Parsed ? Exclude<Parsed[Name], undefined> : Scalar;
} & (Route extends `${string}/*` ? { "*"?: string | readonly string[] } : unknown);

type Patch<Whole> = Whole extends readonly unknown[] | Date
  ? Whole
  : Whole extends object
    ? { [Key in keyof Whole]?: Patch<Whole[Key]> | null }
    : Whole;

/** A `Date` or a bigint comes back as a string, which the server reads too. So what was read can be written. */
type Writable<Value> = Value extends Date | bigint
  ? Value | string
  : Value extends string | number | boolean | Blob | ArrayBufferView | ((...all: never) => unknown)
    ? Value
    : Value extends readonly (infer Item)[]
      ? Item[] extends Value
        ? readonly Writable<Item>[]
        : { [Key in keyof Value]: Writable<Value[Key]> }
      : Value extends object
        ? { [Key in keyof Value]: Writable<Value[Key]> }
        : Value;

type InputOf<Resource, Name extends Method> = Side<
  Setting<
    Resource,
    Name,
    "input",
    Name extends "POST" | "PUT" ? "input" : Name extends "PATCH" ? PatchKey<Resource> : ""
  >,
  "input",
  unknown
>;

type PatchKey<Resource> = At<Resource, "PATCH"> extends { readonly "~block": unknown } ? "input" : "patchInput";

type Member<Key extends string, Value, Empty> = Empty extends Value
  ? { readonly [_ in Key]?: Value }
  : { readonly [_ in Key]: Value };

/** The `input` of a method. A stream can stand in for a file. */
export type SentBy<Resource, Name extends Method> =
  At<Resource, Name> extends { readonly "~block": unknown }
    ? Writable<Patch<InputOf<Resource, Name>>>
    : Writable<InputOf<Resource, Name>> | (InputOf<Resource, Name> extends Blob ? ReadableStream : never);

/** The parts of a call that say which resource is meant. */
export type Address<Route, Resource, Name extends Method> = (string extends Route
  ? { readonly params?: Readonly<Record<string, unknown>> }
  : Member<
      "params",
      ParamsOf<Route, Side<At<OwnOf<Resource>, "params">, "input", unknown> & Asked<Ancestors<Resource>, "params">>,
      object
    >) &
  Member<
    "query",
    Side<Setting<Resource, Name, "query">, "input", Readonly<Record<string, Scalar | readonly Scalar[] | undefined>>>,
    Record<never, never>
  > & {
    // The client's own `headers` may supply those that are required.
    readonly headers?: Partial<
      Side<Setting<Resource, Name, "headers">, "input", unknown> & Asked<Ancestors<Resource>, "headers">
    > &
      Readonly<Record<string, unknown>>;
  };

export type Body<Resource, Name extends Method> = Name extends "GET"
  ? unknown
  : At<Resource, Name> extends { readonly "~block": unknown }
    ? { readonly input: SentBy<Resource, Name> }
    : Member<"input", SentBy<Resource, Name>, undefined>;

/** Which page of a list is meant. */
export type PageChoice<Resource, Name extends Method> = Name extends "GET" | "QUERY"
  ? unknown extends Resource
    ? Paged<string>
    : Has<Resource, Name, "paging"> extends true
      ? Paged<keyof At<At<At<Resource, Name>, "paging">, "sorts", Record<string, unknown>> & string>
      : unknown
  : unknown;

type Paged<Sort> = {
  readonly sort?: Sort | undefined;
  readonly size?: number | undefined;
  /** The `next` of the page before. */
  readonly cursor?: string | undefined;
};
