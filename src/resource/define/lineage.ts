// What `parents` adds to the type of `ctx`. `Up` is `unknown` for a resource with none, and all of this then falls away.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Phantom } from "../../base/types.ts";
import type { RawParams } from "../context/context.ts";
import type { Anonymous, EntityOf, PrincipalOf } from "./inference.ts";

/** A key's value, where it was written. One that is only optional came from a spread, and says nothing. */
export type Written<Own, Key extends string, Otherwise> = Own extends { readonly [_ in Key]: infer Value }
  ? Value
  : Otherwise;

export type Parsed<Schema, Otherwise> = Schema extends StandardSchemaV1<unknown, infer Output> ? Output : Otherwise;

type OwnOf<Parent> = Parent extends { readonly "~resource": Phantom<infer Own> } ? Own : unknown;
type ParentsOf<Parent> = Written<OwnOf<Parent>, "parents", undefined>;

type Answer<Entry> = Entry extends (ctx: never) => infer Given ? Given : never;
type AnswerOf<Holder, Key, Otherwise> = Key extends keyof Holder ? Answer<Holder[Key]> : Otherwise;

/** The intersection of a record's values, each given as the parameter of a function. */
type All<Takers> = Takers[keyof Takers] extends (value: infer Joined) => void ? Joined : unknown;

type Flat<Members> = { readonly [Key in keyof Members]: Members[Key] } & {};

type Entities<Parents> = Parents extends object
  ? { [Name in keyof Parents]: EntityOf<AnswerOf<Parents[Name], "resourceExists", unknown>> } & All<{
      [Name in keyof Parents]: (value: Entities<ParentsOf<Parents[Name]>>) => void;
    }>
  : unknown;

type ParamsOf<Parents> = Parents extends object
  ? All<{
      [Name in keyof Parents]: (
        value: Parsed<Written<OwnOf<Parents[Name]>, "params", undefined>, unknown> & ParamsOf<ParentsOf<Parents[Name]>>,
      ) => void;
    }>
  : unknown;

type Or<First, Second> = [First] extends [never] ? Second : First;

/** A guard that may admit a client as no one in particular leaves it the principal from further out. */
type Over<Own, Outer> = object | true extends Own
  ? Outer
  : Exclude<Own, true | undefined> | (Own extends true | undefined ? Or<Outer, Own> : never);

/** `never` where no parent has a guard. */
type PrincipalFrom<Parents> = Parents extends object
  ? {
      [Name in keyof Parents]: Over<
        PrincipalOf<
          AnswerOf<
            Written<Parents[Name], "GET", unknown>,
            "isAuthorized",
            AnswerOf<Parents[Name], "isAuthorized", never>
          >
        >,
        PrincipalFrom<ParentsOf<Parents[Name]>>
      >;
    }[keyof Parents]
  : never;

type AsAnswer<Principal> = Principal extends undefined ? Anonymous : Principal;

/** What a resource has from its parents. `Guard` says whether it has an `isAuthorized`, which a spread leaves open. */
export interface Lineage<Parents, Params, Auth, Guard> {
  adds: { readonly parents: Parents };
  params: Params;
  auth: Auth;
  guard: Guard;
}

export type Latest<Tree, Earlier, Key extends string> = [Tree] extends [never]
  ? undefined
  : Written<Tree, Key, [Earlier] extends [never] ? undefined : Written<Earlier, Key, undefined>>;

/** `Tree` has the keys that were written now, and `Earlier` those of a spread. Either is `never` until it is inferred. */
export type LineageOf<Tree, Earlier> =
  Latest<Tree, Earlier, "parents"> extends infer Parents extends object
    ? Lineage<
        Flat<Entities<Parents>>,
        Latest<Tree, Earlier, "params"> extends StandardSchemaV1<unknown, infer Own>
          ? Flat<ParamsOf<Parents> & Own>
          : RawParams & ParamsOf<Parents>,
        AsAnswer<Or<PrincipalFrom<Parents>, object | true>>,
        Tree extends { readonly isAuthorized: unknown } ? true : "isAuthorized" extends keyof Tree ? boolean : false
      >
    : unknown;

export type Added<Up> = Up extends { adds: infer Members } ? Members : unknown;

/** Under parents, only what a schema or a guard supplies counts, and not what a shared callback asks for. */
export type ParamsIn<Params, Up> = Up extends { params: infer All } ? All : Params;

export type AuthIn<Auth, Up> = Up extends { auth: infer Inherited; guard: infer Guard }
  ? [Guard] extends [true]
    ? Auth
    : [Guard] extends [false]
      ? Inherited
      : object | true extends Auth
        ? Inherited
        : Auth
  : Auth;

// Each context is written out where it is used. Through an alias, the compiler would infer `never` for a helper's `ctx`.
export type Who<Auth, Up> = unknown extends Up ? PrincipalOf<Auth> : PrincipalOf<AuthIn<Auth, Up>>;
