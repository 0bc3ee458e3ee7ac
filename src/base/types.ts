// Types that steer the compiler, and stand for nothing at run time.
import type { Awaitable } from "./eventual.ts";

/** Carries a type for `infer` to find. It has no say in what is assignable, and is never there at run time. */
export interface Phantom<_Carried> {
  readonly "~phantom"?: never;
}

type Literals = "" | 0 | boolean | Iterable<Literals> | AsyncIterable<Literals> | { readonly [key: string]: Literals };

/**
 * `never`, once `Inferred` is known. An expression is read before that, and with this among its expected types, its `"a"`
 * is not widened to `string`.
 */
export type KeepLiterals<Inferred> = [Inferred] extends [Inferred] ? never : Awaitable<Literals | [Literals]>;

type Whole = string | number | bigint | Date | Blob | ArrayBuffer | Uint8Array | ((...given: never[]) => unknown);

/** A Date is sent as ISO text where a schema asks for a string. */
export type WithDates<Data> = string extends Data
  ? Data | Date
  : Data extends Whole
    ? Data
    : { [Key in keyof Data]: WithDates<Data[Key]> };
