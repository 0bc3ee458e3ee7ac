// What the type of a resource says about its responses.
import type { Phantom } from "../base/types.ts";
import type { Ancestors, At, BlockOf, Has, Method, MethodsOf, OwnOf, Setting, Side } from "./endpoints.ts";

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
  ? [Has<Resource, Name, "paging">, OutputOf<Resource, Name>] extends [true, object]
    ? Checked<unknown, OutputOf<Resource, Name>>[]
    : Sent<ReturnOf<At<Resource, Name>>, OutputOf<Resource, Name>>
  : WriteData<BodiesOf<ReturnOf<BlockOf<Resource, Name>>>, Resource, OutputOf<Resource, Name>>;

export type RowOf<Page> = Page extends readonly (infer Row)[] ? Row : unknown;

/** An event with no data is no item. */
type Unwrapped<Item> = Item extends { readonly "~event": true; readonly data: infer Data }
  ? Exclude<Data, undefined>
  : Item;

type Yielded<Body> = Body extends AsyncIterable<infer Item> ? Unwrapped<Item> : unknown;

export type ItemOf<Resource, Name extends Method> = Checked<
  Yielded<BodiesOf<ReturnOf<At<Resource, Name>>>>,
  OutputOf<Resource, Name>
>;

/** The `type` and the members of each problem type that the resource or a parent lists in `errors`. */
export type ErrorsOf<Resource, Name extends Method> = Name extends unknown
  ? Listed<Resource, Name> | Listed<Ancestors<Resource>, "GET">
  : never;

type Listed<Resource, Name extends Method> = Resource extends unknown
  ? Setting<Resource, Name, "errors"> extends readonly (infer Kind)[]
    ? Kind extends { readonly "~problem"?: Phantom<{ type: infer Type; data: infer Data }> }
      ? { type: Type } & Json<NonNullable<Data>>
      : never
    : never
  : never;
