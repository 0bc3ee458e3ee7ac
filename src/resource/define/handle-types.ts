// What a block's `handle` must return. While it is being read, that is all that it may return. Once its type is known,
// it is only the kind of thing that it did return, so that an error compares just two types.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Awaitable } from "../../base/eventual.ts";
import type { WithDates } from "../../base/types.ts";
import type { FileBody } from "../../content/response/file.ts";
import type { ServerEvent } from "../../content/response/items.ts";
import type { MultipartBody } from "../../content/response/multipart.ts";
import type { Html } from "../../http/html.ts";
import type { AsGet, Contents, Reply } from "../context/replies.ts";

/** A body that is already in its final form, which no schema checks. */
export type RawBody = Html | FileBody | MultipartBody | Blob | ArrayBuffer | Uint8Array;

/** What an `output` schema can be given. A zod codec takes either of its sides. */
export type Sendable<Schema> =
  Schema extends StandardSchemaV1<infer Input, infer Output>
    ? [Output] extends [Input]
      ? Input
      : Input | Output
    : unknown;

type AnyList<Data> = Data extends (infer Item)[] ? readonly Item[] | ReadonlySet<Item> | IterableIterator<Item> : Data;

type AnyBody<Data> = unknown extends Data
  ? unknown
  : AnyList<Data> | RawBody | AsyncIterable<Data | ServerEvent<Data> | ServerEvent<undefined> | Uint8Array>;

type ExactBody<Given, Data> = Given extends RawBody | AsGet
  ? Given
  : Given extends AsyncIterable<infer Item>
    ? AsyncIterable<
        Item extends Uint8Array
          ? Item
          : Item extends ServerEvent<undefined>
            ? Item
            : Item extends ServerEvent<unknown>
              ? ServerEvent<Data>
              : Data
      >
    : Given extends readonly unknown[]
      ? Data extends (infer Item)[]
        ? readonly Item[]
        : Data
      : Given extends Iterable<unknown> & object
        ? AnyList<Data>
        : Data;

/** Dates count only where they make it fit, so that an error speaks of the schema's own type. */
type Body<Given, Data> = ExactBody<Given, Data> | (Given extends ExactBody<Given, WithDates<Data>> ? Given : never);

type NotListed<Status extends number> = `This is ${Status}, which the block's success does not list.`;

type NeedsOutput = "Plain data is sent only through an output schema. Add one, or return ok(data).";

/** What a reply must hold. If its argument has been refused already, that error says it all, and there is no second. */
type Holding<Given, Wanted, Held extends Contents, Data, Entity> = [Held] extends [
  Held["body"] extends AsGet
    ? Contents<unknown, unknown, (Wanted & Contents)["entity"]>
    : Contents<unknown, (Wanted & Contents)["body"] | undefined>,
]
  ? { readonly "~reply"?: Contents<unknown, Held["body"] extends AsGet ? unknown : Data, Entity> }
  : Given;

type Outcome<Given, Data, Entity, Status, HasOutput> =
  Given extends Reply<infer Wanted, infer Held extends Contents>
    ? [Held] extends [
        Contents<Status, Body<NonNullable<Held["body"]>, Data> | Extract<Held["body"], null | undefined>, Entity>,
      ]
      ? Given
      : [Held["status"]] extends [Status]
        ? Holding<Given, Wanted, Held, Data, Entity>
        : NotListed<Held["status"] & number>
    : Given extends false
      ? Given
      : Given extends void | true
        ? 204 extends Status
          ? Given
          : NotListed<204>
        : HasOutput extends false
          ? NeedsOutput
          : 200 extends Status
            ? Body<Given, Data>
            : NotListed<200>;

type Promised<Returned, Result> =
  Returned extends Promise<unknown>
    ? Promise<Result>
    : Returned extends PromiseLike<unknown>
      ? PromiseLike<Result>
      : Result;

/** A sentence is left bare, or the error would say it once more for the promise. */
type Settled<Returned, Result> = [Result, NeedsOutput] extends [NeedsOutput, Result]
  ? Result
  : Promised<Returned, Result>;

export type ReadResult<Handle, Data> = unknown extends Data
  ? unknown
  : Handle extends (ctx: never) => infer Returned
    ? Promised<Returned, Body<Awaited<Returned>, Data>>
    : Awaitable<AnyBody<Data>>;

/** While `handle` is being read, a type that has not been inferred yet is `never`. */
type Known<Type> = [Type] extends [never] ? unknown : Type;

/** A reply that is asked for this way says what it holds. */
type Wanting<Data, Entity> = Reply<Contents<unknown, AnyBody<Known<Data>>, Known<Entity>>, unknown>;

export type WriteResult<Handle, Data, Entity, Status, HasOutput> = [Known<Handle>] extends [
  (ctx: never) => infer Returned,
]
  ? Settled<Returned, Outcome<Awaited<Returned>, Data, Entity, Status, HasOutput>>
  : Awaitable<Wanting<Data, Entity>>;
