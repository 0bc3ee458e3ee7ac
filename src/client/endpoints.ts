// What the type of an app's routes says about each call. It reads resources by their structure, and imports no server code.
import type { Phantom } from "../base/types.ts";

type Join<Prefix extends string, Key extends string> = Prefix extends ""
  ? Key
  : Key extends "/"
    ? Prefix
    : `${Prefix extends `${infer Stem}/` ? Stem : Prefix}${Key}`;

/** Each route with its resource. Under a prefix whose routes have no precise type, any route goes. */
type Pairs<Routes, Prefix extends string> = string extends keyof Routes
  ? [`${Prefix}${string}`, unknown]
  : {
      [Key in keyof Routes & string]: Routes[Key] extends { readonly "~resource": unknown }
        ? [Join<Prefix, Key>, Routes[Key]]
        : Pairs<Routes[Key], Join<Prefix, Key> extends "/" ? "" : Join<Prefix, Key>>;
    }[keyof Routes & string];

/** Resources by their whole routes. */
type Table<Routes> = ByRoute<Extract<Pairs<Routes, "">, [string, unknown]>>;

type ByRoute<All extends [string, unknown]> = { [Pair in All as Pair[0]]: Pair[1] };

/**
 * A route's resource. This and `RoutesFor` are conditional types of the routes as they were written, which the compiler
 * remembers. Given the table itself, it would go through every resource again for each call.
 */
export type ResourceAt<Routes, Route> = [Route] extends [infer Key extends string] ? Lookup<Table<Routes>, Key> : never;

type Lookup<Resources, Key extends string> = Key extends unknown ? At<Resources, Key, unknown> : never;

type OwnOf<Resource> = Resource extends { readonly "~resource": Phantom<infer Own> } ? Own : unknown;
type At<Holder, Key extends string, Otherwise = undefined> = Holder extends { readonly [_ in Key]: infer Value }
  ? Value
  : Otherwise;

type Method = "GET" | "QUERY" | "POST" | "PUT" | "PATCH" | "DELETE";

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

type MethodsOf<Resource> =
  (keyof Resource & Method) | Listed<OwnOf<Resource>, [keyof Resource & Method] extends [never] ? false : true>;

/** The routes that allow a method. */
export type RoutesFor<Routes, Name> = Routes extends unknown ? Allowing<Table<Routes>, Name> : never;

type Allowing<Resources, Name> = {
  [Route in keyof Resources]: Name extends MethodsOf<Resources[Route]> ? Route : never;
}[keyof Resources] &
  string;

/** `mergePatch` runs PUT's block. */
type BlockOf<Resource, Name extends Method> =
  At<Resource, Name> extends { readonly "~block": unknown } ? At<Resource, "PUT"> : At<Resource, Name>;

type Setting<Resource, Name extends Method, Key extends string, Inherited extends string = Key> = At<
  BlockOf<Resource, Name>,
  Key,
  At<OwnOf<Resource>, Inherited>
>;

type Side<Schema, Key extends "input" | "output", Otherwise> = Schema extends {
  readonly "~standard": { readonly types?: infer Types };
}
  ? At<NonNullable<Types>, Key, Otherwise>
  : Otherwise;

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

export type InputOf<Resource, Name extends Method> = Side<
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

/** The parts of a call that say which resource is meant. */
export type Address<Route, Resource, Name extends Method> = (string extends Route
  ? { readonly params?: Readonly<Record<string, unknown>> }
  : Member<"params", ParamsOf<Route, Side<At<OwnOf<Resource>, "params">, "input", unknown>>, object>) &
  Member<
    "query",
    Side<Setting<Resource, Name, "query">, "input", Readonly<Record<string, Scalar | readonly Scalar[] | undefined>>>,
    Record<never, never>
  > & {
    // The client's own `headers` may supply those that are required.
    readonly headers?: Partial<Side<Setting<Resource, Name, "headers">, "input", unknown>> &
      Readonly<Record<string, unknown>>;
  };

export type Body<Resource, Name extends Method> = Name extends "GET"
  ? unknown
  : At<Resource, Name> extends { readonly "~block": unknown }
    ? { readonly input: Patch<InputOf<Resource, Name>> }
    : Member<"input", InputOf<Resource, Name>, undefined>;

/** What JSON makes of a value. */
type Json<Value> = Value extends string | number | boolean | null | undefined
  ? Value
  : Value extends bigint
    ? string
    : Value extends { toJSON(): infer Written }
      ? Written
      : Value extends readonly unknown[]
        ? { -readonly [Key in keyof Value]: Json<Value[Key]> }
        : Value extends ReadonlyMap<unknown, infer Item>
          ? Record<string, Json<Item>>
          : Value extends Iterable<infer Item>
            ? Json<Item>[]
            : Value extends object
              ? {
                  -readonly [Key in keyof Value as Value[Key] extends (...all: never) => unknown ? never : Key]: Json<
                    Value[Key]
                  >;
                }
              : Value;

type IsUnion<Value, Whole = Value> = Value extends unknown ? ([Whole] extends [Value] ? false : true) : never;

/** `handle` keeps its literals, for `output` to check. With no `output`, a lone `1` is just a number again. */
type Widened<Value> =
  true extends IsUnion<Value>
    ? Value
    : Value extends string
      ? string
      : Value extends number
        ? number
        : Value extends boolean
          ? boolean
          : Value extends readonly (infer Item)[]
            ? (number extends Value["length"] ? Widened<Item> : Broad<Item>)[]
            : Value extends object
              ? { [Key in keyof Value]: Widened<Value[Key]> }
              : Value;

type Broad<Item> = Item extends unknown ? Widened<Item> : never;

type OutputOf<Resource, Name extends Method> =
  At<Resource, Name> extends undefined
    ? Name extends "POST"
      ? At<OwnOf<Resource>, "postOutput", "GET" extends MethodsOf<Resource> ? undefined : At<OwnOf<Resource>, "output">>
      : Name extends "DELETE"
        ? undefined
        : At<OwnOf<Resource>, "output">
    : At<
        BlockOf<Resource, Name>,
        "output",
        At<OwnOf<Resource>, Name extends "POST" ? "postOutput" : "output", At<OwnOf<Resource>, "output">>
      >;

/** Files and bytes are read by their media type, which is not known here. */
type Raw =
  | { readonly disposition: unknown }
  | { readonly byteLength: number }
  | { arrayBuffer(): unknown }
  | { readonly parts: unknown };

type Sent<Given, Output> = [Given] extends [never]
  ? never
  :
      | (Extract<Given, Raw | AsyncIterable<unknown>> extends never ? never : unknown)
      | Checked<Exclude<Given, Raw | AsyncIterable<unknown>>, Output>;

type Checked<Given, Output> = [Given] extends [never]
  ? never
  : [Output] extends [undefined]
    ? Widened<Json<Given>>
    : Json<Side<Output, "output", unknown>>;

type ReturnOf<Block> = Block extends { readonly handle: (ctx: never) => infer Returned } ? Awaited<Returned> : unknown;

/** The body of each reply, or the plain data. `undefined` stands for none, and `unknown` for a plain `Reply`. */
type BodiesOf<Returned> = Returned extends {
  readonly kind: string;
  readonly location: unknown;
  readonly "~reply"?: infer Held;
}
  ? [NonNullable<Held>] extends [never]
    ? unknown
    : At<NonNullable<Held>, "status"> extends 303
      ? unknown
      : At<NonNullable<Held>, "body">
  : Returned extends false
    ? never
    : Returned extends void | true
      ? undefined
      : Returned;

type AsGet = { readonly "~asGet": true };

type WriteData<Bodies, Resource, Output> = unknown extends Bodies
  ? Checked<unknown, Output> | undefined
  :
      | Extract<Bodies, undefined>
      | (AsGet extends Bodies ? DataOf<Resource, "GET"> : never)
      | Sent<Exclude<Bodies, AsGet | undefined>, Output>;

export type DataOf<Resource, Name extends Method> = Name extends "GET" | "QUERY"
  ? Sent<ReturnOf<At<Resource, Name>>, OutputOf<Resource, Name>>
  : WriteData<BodiesOf<ReturnOf<BlockOf<Resource, Name>>>, Resource, OutputOf<Resource, Name>>;

type Unwrapped<Item> = Item extends { readonly "~event": true; readonly data: infer Data } ? Data : Item;

export type ItemOf<Resource> = Checked<
  ReturnOf<At<Resource, "GET">> extends AsyncIterable<infer Item> ? Unwrapped<Item> : unknown,
  OutputOf<Resource, "GET">
>;

/** The `type` and the members of each problem type that the resource lists in `errors`. */
export type ErrorsOf<Resource, Name extends Method> =
  Setting<Resource, Name, "errors"> extends readonly (infer Kind)[]
    ? Kind extends { readonly "~problem"?: Phantom<{ type: infer Type; data: infer Data }> }
      ? { type: Type } & Json<NonNullable<Data>>
      : never
    : never;
