// Another site's page can make a browser send a write, with the user's cookies. CORS only keeps it from the answer.

import { after, type Eventual } from "../../base/eventual.ts";
import { type MediaType, parseMediaType, strictMediaType } from "../../http/media-types.ts";
import { isCrossOrigin } from "../../http/origins.ts";
import type { Acceptors } from "../../resource/offers.ts";
import type { Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { acceptedBy } from "./body.ts";

const FORM_TYPES = ["application/x-www-form-urlencoded", "multipart/form-data"].map(strictMediaType);

/** A browser sends these three types to any site without asking it first. */
function isSubmittedForm(type: MediaType | null): type is MediaType {
  return type !== null && (type.essence === "text/plain" || FORM_TYPES.some(({ essence }) => essence === type.essence));
}

function takesForms(table: Acceptors): boolean {
  return FORM_TYPES.some((type) => table.find(type) !== undefined);
}

function isUninvited(walk: Walk): Eventual<boolean> {
  const { origin } = walk.headers;
  const { cors } = walk.plan;
  if (!isCrossOrigin(walk.ctx.request)) return false;
  return cors === undefined || origin === undefined || after(cors.names(origin, walk.ctx), (isNamed) => !isNamed);
}

/** A form with no fields has no body whose type could be refused, and would run the first acceptor. */
function isUninvitedForm(walk: Walk): Eventual<boolean> {
  const { headers, plan } = walk;
  if (walk.method !== "POST" || (headers["sec-fetch-site"] ?? headers.origin) === undefined) return false;
  const type = parseMediaType(headers["content-type"] ?? "");
  // Some libraries call every empty POST a form, and a public API welcomes their calls.
  if (!isSubmittedForm(type) || (plan.cors?.isPublic && headers["sec-fetch-mode"] === "cors")) return false;
  return after(
    acceptedBy(walk),
    (table) => table.list.length > 0 && !table.find(type) && !takesForms(table) && isUninvited(walk),
  );
}

export const isFromOwnOrigin: Test = {
  uses: ["cors"],
  run: (walk) => after(isUninvitedForm(walk), (isRefused) => !isRefused),
  known({ method, entries }) {
    const table = entries.contentTypesAccepted.value;
    return method !== "POST" || (table !== undefined && (table.list.length === 0 || takesForms(table))) || undefined;
  },
};
