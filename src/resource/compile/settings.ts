// Each reader turns a setting into what the graph needs, or throws with the fix.
import { checkKeys } from "../../base/keys.ts";
import { isDate } from "../../base/kinds.ts";
import { SUBMISSION } from "../../base/marks.ts";
import { formatHttpDate, secondsOf } from "../../http/dates.ts";
import { typeChooser } from "../../http/negotiation.ts";
import { readLocation } from "../context/replies.ts";
import type { Entries } from "./entries.ts";
import type { Idempotency, Live, Plan } from "./plan.ts";

const DAY_MS = 86_400_000;

export function readIdempotency(setting: unknown): Idempotency | undefined {
  if (setting === undefined || setting === false) return undefined;
  if (setting !== true) checkKeys(setting, ["required", "ttl", "store", "scope"]);
  const options = (setting === true ? {} : setting) as Partial<
    Idempotency & { [SUBMISSION]: Idempotency["submission"] }
  >;
  const { required, ttl = DAY_MS, store, scope, [SUBMISSION]: submission } = options;
  if (typeof ttl !== "number" || !(ttl > 0)) throw new TypeError("ttl must be a number of milliseconds, above 0.");
  if (!["undefined", "function"].includes(typeof scope)) throw new TypeError("scope must be a function of ctx.");
  if (store !== undefined && (typeof store?.claim !== "function" || typeof store.save !== "function")) {
    throw new TypeError("store must have the methods claim and save.");
  }
  return { required: Boolean(required), ttl, store, scope, submission };
}

function isValidDate(value: unknown): value is Date {
  return isDate(value) && !Number.isNaN(value.getTime());
}

/** RFC 9745, RFC 8594 and RFC 5829. */
export function readDeprecated(setting: unknown): Plan["deprecation"] {
  if (setting === undefined || setting === false) return undefined;
  if (setting === true) throw new TypeError('Say since when, as in { since: new Date("2030-01-01") }.');
  checkKeys(setting, ["since", "sunset", "successor"]);
  const { since, sunset, successor } = setting as Record<string, unknown>;
  if (!isValidDate(since)) throw new TypeError('since must be a Date, as in new Date("2030-01-01").');
  if (sunset !== undefined && !(isValidDate(sunset) && sunset >= since))
    throw new TypeError("sunset must be a Date that is not before since.");
  return {
    deprecation: `@${secondsOf(since)}`,
    sunset: sunset && formatHttpDate(sunset),
    link: successor === undefined ? undefined : `<${readLocation(successor)}>; rel="successor-version"`,
  };
}

const EVENTS = "text/event-stream";
const REFRESH_MS = 30_000;

export function readLive(setting: unknown, provided: Entries["contentTypesProvided"]): Live | undefined {
  if (setting === undefined || setting === false) return undefined;
  if (setting !== true) checkKeys(setting, ["paths", "refresh"]);
  const { paths, refresh = REFRESH_MS } = (setting === true ? {} : setting) as Partial<Live>;
  if (!["undefined", "function"].includes(typeof paths))
    throw new TypeError("paths must be a function of ctx that returns a list of paths.");
  if (typeof refresh !== "number" || !(refresh > 0))
    throw new TypeError("refresh must be a number of milliseconds, above 0. For never, give Infinity.");
  const offers = provided.value?.list ?? [];
  if (offers.some(({ value }) => value.type?.essence === EVENTS))
    throw new TypeError(`It makes the events by itself, from GET's JSON. Remove ${EVENTS} from provides.`);
  const json = offers.find(({ value }) => value.type?.syntax === "json");
  if (json === undefined) throw new TypeError("Its events are GET's JSON. Add handle, and have provides list JSON.");
  const choose = typeChooser([...offers.map(({ name }) => name), EVENTS]);
  const isAskedFor = (accept = ""): boolean => choose(accept) === offers.length && /event-stream/i.test(accept);
  return { type: json.name, paths, refresh, isAskedFor };
}
