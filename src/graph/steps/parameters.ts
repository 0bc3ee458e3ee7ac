import type { StandardSchemaV1 } from "@standard-schema/spec";
import { after, type Eventual } from "../../base/eventual.ts";
import { nestFields } from "../../content/formats/fields.ts";
import { dialectOf } from "../../content/formats/json.ts";
import { parseQuery } from "../../content/formats/urlencoded.ts";
import type { Result } from "../../content/libraries/library.ts";
import { Coerced } from "../../content/schema/coerce.ts";
import { keysOf } from "../../content/schema/issues.ts";
import { setMember } from "../../content/schema/members.ts";
import type { Shape } from "../../content/schema/shape.ts";
import type { Limits } from "../../http/limits.ts";
import { PLACES, type Plan, type Reading } from "../../resource/compile/plan.ts";
import type { RawParams } from "../../resource/context/context.ts";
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
    walk.blame("limits.uri");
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

function shown(record: Readonly<Record<string, unknown>>, { isShown }: Reading): unknown {
  if (isShown === undefined) return record;
  // A loop takes a fifth of the time of `Object.fromEntries`, and each parent's params come here.
  const kept: Record<string, unknown> = {};
  for (const key of Object.keys(record)) if (isShown(key)) setMember(kept, key, record[key]);
  return kept;
}

function validate(text: Readonly<Record<string, unknown>>, reading: Reading, limits: Limits): Eventual<Result> {
  const { place, schema } = reading;
  return schema.validate(new Coerced(shown(text, reading), schema.input, dialectOf(place, limits)));
}

/** What a schema makes of its part of the request. */
export function read(walk: Walk, reading: Reading): Eventual<Result> {
  const { place, schema, isBlank } = reading;
  const { limits } = walk.plan;
  if (place === "params") return validate(walk.match.params, reading, limits);
  if (place === "headers") return validate(headersFor(walk, schema.input), reading, limits);
  const fields = parseQuery(isBlank ? "" : walk.ctx.request.queryString);
  return validate(nestFields(fields, schema.input, limits) as Record<string, unknown>, reading, limits);
}

/** A route's params as its schemas and those of its parents parse them, with no request. Those that fail stay as they are. */
export async function parseParams(plan: Plan, params: RawParams): Promise<object> {
  const parsed = { ...params };
  for (const reading of [...plan.parents, plan].flatMap(({ readings }) => readings)) {
    const result = reading.place === "params" ? await validate(params, reading, plan.limits) : undefined;
    if (result !== undefined && !result.issues) Object.assign(parsed, result.value);
  }
  return parsed;
}

export function refuseReading(walk: Walk, { place }: Reading, result: Result): false {
  return noteFaults(walk, place === "params" ? { issues: withMisnamed(walk, result.issues ?? []) } : result, place);
}

/** All three are checked, so that the client learns of every fault at once. */
function checkFrom(walk: Walk, index: number): Eventual<boolean> {
  const reading = walk.plan.readings[index];
  walk.blame(walk.faults?.[0]?.in ?? reading?.place);
  if (reading === undefined) return walk.faults === undefined;
  return after(read(walk, reading), (result) => {
    if (result.issues) refuseReading(walk, reading, result);
    else walk.ctx[reading.place] = result.value;
    return checkFrom(walk, index + 1);
  });
}

export const parametersFit: Test = {
  uses: PLACES,
  run: (walk) => checkFrom(walk, 0),
  known: ({ readings }) => (readings.length > 0 ? undefined : true),
};
