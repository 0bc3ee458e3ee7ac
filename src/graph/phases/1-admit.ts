// May this request be served at all? Nothing here reads the request body, so every refusal comes before an upload.
import { describes, servesRanges } from "../../http/methods.ts";
import { schemasFit } from "../features/guards/lenses.ts";
import { forbidden, isAuthorized } from "../features/guards/nodes.ts";
import { hasUsableKey, IDEMPOTENCY_SPEC } from "../features/idempotency/nodes.ts";
import { mayWatch } from "../features/live/nodes.ts";
import { hasRoom } from "../features/overload/nodes.ts";
import { bodyFitsLimits, isPartialPut, typeIsAccepted } from "../steps/acceptors.ts";
import { describeOptions, isPreflight, methodIsAllowed, redirects } from "../steps/methods.ts";
import { isFromOwnOrigin } from "../steps/origins.ts";
import { uriIsTooLong } from "../steps/parameters.ts";
import { ask, check, type Phase, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { admitByParents } from "./1-parents.ts";

function keepWait({ responseHeaders }: Walk, wait: boolean | string): void {
  if (typeof wait === "string") responseHeaders["retry-after"] = wait;
}

/** A watch's later walks are no requests of the client's, and so are not counted. */
function askLimit(name: "throttled" | "rateLimited"): Test {
  const test = ask(name, { keep: keepWait });
  return { ...test, run: (walk) => !walk.isRepeat && test.run(walk) };
}

export const admit = {
  serviceAvailable: {
    question: "Can the service take requests?",
    spec: "RFC 9110 §15.6.4",
    grid: "b13",
    test: hasRoom,
    yes: { when: describes, to: "corsPreflight", else: "throttled" },
    no: 503,
  },
  // A page can read a refusal only if its preflight was not refused.
  corsPreflight: {
    question: "Is it a CORS preflight request?",
    spec: "Fetch §3.3",
    test: isPreflight,
    yes: 204,
    no: "throttled",
  },
  throttled: {
    question: "Has the client asked too often, whoever it is?",
    spec: "RFC 6585 §4",
    test: askLimit("throttled"),
    yes: 429,
    no: "knownMethod",
  },
  knownMethod: {
    question: "Is the method one that the server implements?",
    spec: "RFC 9110 §15.6.2",
    grid: "b12",
    test: check(
      ({ plan }) => plan.isKnown,
      (plan) => plan.isKnown,
    ),
    yes: "uriTooLong",
    no: 501,
    detail: "The method is not one that this server implements.",
  },
  uriTooLong: {
    question: "Is the URI too long?",
    spec: "RFC 9110 §15.5.15",
    grid: "b11",
    test: uriIsTooLong,
    yes: 414,
    no: "allowedMethods",
    common: ({ entries }) => !entries.uriTooLong.given,
  },
  allowedMethods: {
    question: "Does the resource allow the method?",
    spec: "RFC 9110 §15.5.6",
    grid: "b10",
    test: methodIsAllowed,
    yes: { when: servesRanges, to: "watch", else: "validParameters" },
    no: 405,
    detail: "The resource does not allow this method. Allow lists those that it does.",
  },
  watch: {
    question: "If the client asks to watch the resource, is there room for it?",
    spec: "HTML §9.2",
    test: mayWatch,
    yes: "validParameters",
    no: 503,
    detail: "The server has as many watchers as limits.watchers allows.",
  },
  validParameters: {
    question: "Do the params, query and headers fit their schemas?",
    spec: "RFC 9110 §15.5.1",
    test: schemasFit,
    yes: "hasParents",
    no: 400,
  },
  ...admitByParents,
  malformedRequest: {
    question: "Is the request malformed?",
    spec: "RFC 9110 §15.5.1",
    grid: "b9",
    test: ask("malformedRequest"),
    yes: 400,
    no: "isAuthorized",
  },
  isAuthorized: {
    question: "Is the client authenticated?",
    spec: "RFC 9110 §15.5.2",
    grid: "b8",
    test: isAuthorized,
    yes: "forbidden",
    no: 401,
  },
  forbidden: {
    question: "Is the client forbidden to use this resource?",
    spec: "RFC 9110 §15.5.4",
    grid: "b7",
    test: forbidden,
    yes: 403,
    no: "rateLimited",
  },
  rateLimited: {
    question: "Has the client asked too often?",
    spec: "RFC 6585 §4",
    test: askLimit("rateLimited"),
    yes: 429,
    no: "redirectTo",
  },
  redirectTo: {
    question: "Does the resource redirect every request?",
    spec: "RFC 9110 §15.4",
    test: redirects,
    yes: "isPermanent",
    no: "sameOrigin",
  },
  isPermanent: {
    question: "Is the redirect permanent?",
    spec: "RFC 9110 §15.4.9",
    test: check(
      ({ plan }) => plan.redirect?.isPermanent === true,
      (plan) => plan.redirect?.isPermanent,
    ),
    yes: 308,
    no: 307,
    reason: "redirectTo",
  },
  sameOrigin: {
    question: "If a browser sent the request, is the page's origin allowed?",
    spec: "RFC 6454 §7.3",
    test: isFromOwnOrigin,
    yes: "idempotencyKey",
    no: 403,
    detail: "A page on another origin may not send this request. To allow it, list its origin in cors.",
    common: ({ sameOrigin, upgrade }) => sameOrigin !== true && upgrade === undefined,
  },
  idempotencyKey: {
    question: "Is the Idempotency-Key well formed, and there if it is required?",
    spec: IDEMPOTENCY_SPEC,
    test: hasUsableKey,
    yes: "validContentHeaders",
    no: 400,
  },
  validContentHeaders: {
    question: "Are the Content-… headers all understood?",
    spec: "RFC 9110 §15.6.2",
    grid: "b6",
    test: ask("validContentHeaders"),
    yes: "partialPut",
    no: 501,
  },
  partialPut: {
    question: "Does a PUT carry only part of the resource?",
    spec: "RFC 9110 §14.5",
    test: isPartialPut,
    yes: 400,
    no: "knownContentType",
    detail: "PUT replaces the whole resource, so it cannot have Content-Range. Send all of it, or use PATCH.",
    common: () => true,
  },
  knownContentType: {
    question: "Is the request body of a type that the resource accepts?",
    spec: "RFC 9110 §15.5.16",
    grid: "b5",
    test: typeIsAccepted,
    yes: "validEntityLength",
    no: 415,
  },
  validEntityLength: {
    question: "Is the request body small enough?",
    spec: "RFC 9110 §15.5.14",
    grid: "b4",
    test: bodyFitsLimits,
    yes: { when: describes, to: "options", else: "contentTypesProvided" },
    no: 413,
  },
  options: {
    question: "Say what the resource can do.",
    spec: "RFC 9110 §9.3.7",
    grid: "b3",
    test: describeOptions,
    next: 200,
  },
} as const satisfies Phase;
