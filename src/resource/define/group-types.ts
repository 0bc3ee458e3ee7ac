// What `withDefaults` takes. Its callbacks' values go by the group's schemas alone, never by what a callback asks for.
import type { RawHeaders, RawParams, RawQuery } from "../context/context.ts";
import type { Data } from "./block-types.ts";
import type { Definition } from "./definition.ts";
import type { Parsed, Written } from "./lineage.ts";

type Made<Own, Place extends string, Raw> = Parsed<Written<Own, Place, undefined>, Raw>;

/** Where a schema gives only text, released programs may read any name beside its own. */
type Values<Given, Raw> = [Raw] extends [Given] ? Raw : [Given] extends [Raw] ? Raw & Given : Given;

/** There they also tell a query's text from its lists, which would not compile against the schema's type. */
type QueryValues<Given> = [Given] extends [RawQuery] ? RawQuery : Given;

export type GroupDefinition<Own, Auth> = Definition<
  Values<Made<Own, "params", RawParams>, RawParams>,
  QueryValues<Made<Own, "query", RawQuery>>,
  Values<Made<Own, "headers", RawHeaders>, RawHeaders>,
  Auth
> &
  Data<Own, "params" | "query" | "headers">;
