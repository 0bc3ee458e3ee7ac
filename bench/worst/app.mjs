import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import * as v from "valibot";
import { z } from "zod";
import { createApp, resource } from "../../dist/index.js";
import { LIST_SCHEMAS } from "./lists.mjs";

const Row = z.object({
  kind: z.string(),
  title: z.string().min(1),
  count: z.int(),
  mail: z.email().optional(),
});
const kinds = [..."abcdefgh"].map((kind) => Row.extend({ kind: z.literal(kind) }));
const Tree = z.union([z.number(), z.string(), z.lazy(() => z.array(Tree)), z.lazy(() => z.record(z.string(), Tree))]);

const zodOf = (row) =>
  z.object({
    rows: z.array(row).optional(),
    ids: z.array(z.number()).optional(),
    links: z.array(z.url()).optional(),
    map: z.record(z.string(), z.number()).optional(),
  });

const ValibotRow = v.object({
  kind: v.string(),
  title: v.pipe(v.string(), v.minLength(1)),
  count: v.pipe(v.number(), v.integer()),
  mail: v.optional(v.pipe(v.string(), v.email())),
});
const ArkRow = type({ kind: "string", title: "string > 0", count: "number.integer", "mail?": "string.email" });

const SCHEMAS = {
  none: undefined,
  plain: zodOf(Row),
  strict: zodOf(Row.strict()).strict(),
  bigint: zodOf(Row.extend({ id: z.bigint().optional() })),
  union: zodOf(z.union(kinds)),
  tagged: zodOf(z.discriminatedUnion("kind", kinds)),
  recursive: Tree,
  valibot: toStandardJsonSchema(
    v.object({
      rows: v.optional(v.array(ValibotRow)),
      ids: v.optional(v.array(v.number())),
      links: v.optional(v.array(v.pipe(v.string(), v.url()))),
      map: v.optional(v.record(v.string(), v.number())),
    }),
  ),
  arktype: type({
    "rows?": ArkRow.array(),
    "ids?": "number[]",
    "links?": "string.url[]",
    "map?": "Record<string, number>",
  }),
};

/** It reads whatever is parsed only on demand. */
function look({ request, params, query }) {
  return Buffer.from(`${[request.remoteAddress, request.host, request.cookies.a, params.id, query.a].length} read`);
}

const base = {
  allowedMethods: ["GET", "PUT"],
  generateETag: () => 1,
  lastModified: () => new Date(0),
  languagesProvided: ["en", "de-CH"],
  charsetsProvided: ["utf-8", "iso-8859-1"],
  encodingsProvided: ["br", "gzip"],
  contentTypesProvided: { "application/json, text/html, text/plain;v=1": look },
  contentTypesAccepted: { "*/*": () => {} },
};

export function start() {
  const routes = { "/one/:id": resource(base), "/many/*": resource(base) };
  for (const [name, schema] of Object.entries({ ...SCHEMAS, ...LIST_SCHEMAS })) {
    routes[`/body/${name}`] = resource({ ...base, input: schema });
    routes[`/query/${name}`] = resource({ ...base, query: schema });
  }
  return createApp(routes, { trustProxy: ["127.0.0.0/8"] }).listen();
}
