// Another site's page can make a browser send a write, with the user's cookies. CORS only keeps it from the answer.

import { after, type Eventual } from "../../base/eventual.ts";
import { type MediaType, parseMediaType, strictMediaType } from "../../http/media-types.ts";
import { processes } from "../../http/methods.ts";
import { isCrossOrigin } from "../../http/origins.ts";
import type { Acceptors } from "../../resource/compile/offers.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { acceptedBy } from "./acceptors.ts";

const FORM_TYPES = ["application/x-www-form-urlencoded", "multipart/form-data"].map(strictMediaType);

/** A browser sends these three types to any site without asking it first. */
function isSubmittedForm(type: MediaType | null): type is MediaType {
  return type !== null && (type.essence === "text/plain" || FORM_TYPES.some(({ essence }) => essence === type.essence));
}

function takesForms(table: Acceptors): boolean {
  return FORM_TYPES.some((type) => table.find(type) !== undefined);
}

function isUninvited(walk: Walk): Eventual<boolean> {
  const { origin } = walk.requestHeaders;
  const { cors } = walk.plan;
  if (!isCrossOrigin(walk.ctx.request)) return false;
  return cors === undefined || origin === undefined || after(cors.names(origin, walk.ctx), (isNamed) => !isNamed);
}

/** A form with no fields has no body whose type could be refused, and would run the first acceptor. */
function isUninvitedForm(walk: Walk): Eventual<boolean> {
  const { requestHeaders, plan } = walk;
  if (!processes(plan.traits) || (requestHeaders["sec-fetch-site"] ?? requestHeaders.origin) === undefined)
    return false;
  const type = parseMediaType(requestHeaders["content-type"] ?? "");
  // Some libraries call every empty POST a form, and a public API welcomes their calls.
  if (!isSubmittedForm(type) || (plan.cors?.isPublic && requestHeaders["sec-fetch-mode"] === "cors")) return false;
  return after(
    acceptedBy(walk),
    (table) =>
      (table.list.length > 0 || plan.action !== undefined) &&
      !table.find(type) &&
      !takesForms(table) &&
      isUninvited(walk),
  );
}

function isRefused(walk: Walk): Eventual<boolean> {
  const { traits, sameOrigin } = walk.plan;
  // CORS does not keep a page from reading a WebSocket.
  if (walk.inbound.handshake !== undefined) return sameOrigin !== false && isUninvited(walk);
  if (traits.safe || sameOrigin === false) return false;
  return sameOrigin ? isUninvited(walk) : isUninvitedForm(walk);
}

export const isFromOwnOrigin: Test = {
  uses: ["sameOrigin"],
  run: (walk) => proceed(walk, isRefused(walk), (_, isNo) => !isNo),
  known({ traits, sameOrigin, upgrade, action, accepted: { value: table } }) {
    if (sameOrigin === false || (traits.safe && upgrade === undefined)) return true;
    if (sameOrigin || traits.safe) return undefined;
    return (
      !processes(traits) ||
      (table !== undefined && ((table.list.length === 0 && !action) || takesForms(table))) ||
      undefined
    );
  },
  isOwn: ({ plan }) => plan.sameOrigin === true,
};
