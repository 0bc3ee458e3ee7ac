import type { StandardSchemaV1 } from "@standard-schema/spec";
import { after, type Eventual } from "../../base/eventual.ts";
import { nestFields } from "../../content/formats/fields.ts";
import { dialectOf } from "../../content/formats/json.ts";
import { parseQuery } from "../../content/formats/urlencoded.ts";
import { Coerced } from "../../content/schema/coerce.ts";
import { keysOf } from "../../content/schema/issues.ts";
import type { Shape } from "../../content/schema/shape.ts";
import { headerRecord } from "../../resource/context/live-context.ts";
import type { Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { noteFaults } from "./faults.ts";

export const uriIsTooLong: Test = {
  uses: ["uriTooLong"],
  run(walk) {
    const { uriTooLong } = walk.entries;
    if (uriTooLong.given) return uriTooLong.ask(walk.ctx);
    const { uri } = walk.plan.limits;
    if (walk.inbound.url.length <= uri) return false;
    walk.refuse(`The URI is longer than the ${uri} bytes that limits.uri allows.`);
    return true;
  },
  known: ({ entries: { uriTooLong } }) => (uriTooLong.given ? uriTooLong.value : undefined),
};

/** A schema that asks for a parameter which the route lacks would otherwise seem to blame the client. */
function withMisnamed({ mounted }: Walk, issues: readonly StandardSchemaV1.Issue[]): StandardSchemaV1.Issue[] {
  return Array.from(issues, (issue) => {
    const [name] = keysOf(issue);
    if (name === undefined || mounted.parameters.includes(name)) return issue;
    return { path: issue.path, message: `${issue.message} (the route has no :${name})` };
  });
}

/** The headers under the names that the schema writes. */
export function headersFor(walk: Walk, shape: Shape): Record<string, unknown> {
  const record: Record<string, unknown> = headerRecord(walk.ctx.request.headers);
  for (const key of shape.keys) {
    const value = walk.ctx.request.headers.get(key);
    if (value === undefined) continue;
    delete record[key.toLowerCase()];
    record[key] = value;
  }
  return record;
}

const PLACES = ["params", "query", "headers"] as const;

function textOf(walk: Walk, place: (typeof PLACES)[number], shape: Shape): unknown {
  if (place === "params") return walk.ctx.params;
  if (place === "headers") return headersFor(walk, shape);
  return nestFields(parseQuery(walk.ctx.request.queryString), shape, walk.plan.limits);
}

/** All three are checked, so that the client learns of every fault at once. */
function checkFrom(walk: Walk, index: number): Eventual<boolean> {
  const place = PLACES[index];
  if (place === undefined) return walk.faults === undefined;
  const schema = walk.plan.schemas[place];
  if (schema === undefined) return checkFrom(walk, index + 1);
  const text = new Coerced(textOf(walk, place, schema.input), schema.input, dialectOf(place, walk.plan.limits));
  return after(schema.validate(text), (result) => {
    if (result.issues)
      noteFaults(walk, place === "params" ? { issues: withMisnamed(walk, result.issues) } : result, place);
    else walk.ctx[place] = result.value;
    return checkFrom(walk, index + 1);
  });
}

export const parametersFit: Test = {
  uses: PLACES,
  run: (walk) => checkFrom(walk, 0),
  known: ({ schemas }) => (PLACES.some((place) => schemas[place] !== undefined) ? undefined : true),
};
