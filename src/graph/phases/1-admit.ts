// May this request be served at all? Nothing here reads the request body, so every refusal comes before an upload.
import { describes } from "../../http/methods.ts";
import { hasUsableKey, IDEMPOTENCY_SPEC } from "../features/idempotency/nodes.ts";
import { bodyFitsLimits, isPartialPut, typeIsAccepted } from "../steps/acceptors.ts";
import { describeOptions, isPreflight, methodIsAllowed, redirects } from "../steps/methods.ts";
import { isFromOwnOrigin } from "../steps/origins.ts";
import { parametersFit, uriIsTooLong } from "../steps/parameters.ts";
import { ask, check, type Phase } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";

function keepWait({ responseHeaders }: Walk, wait: boolean | string): void {
  if (typeof wait === "string") responseHeaders["retry-after"] = wait;
}

export const admit = {
  serviceAvailable: {
    question: "Can the service take requests?",
    spec: "RFC 9110 §15.6.4",
    grid: "b13",
    test: ask("serviceAvailable"),
    yes: "throttled",
    no: 503,
  },
  throttled: {
    question: "Has the client asked too often, whoever it is?",
    spec: "RFC 6585 §4",
    test: ask("throttled", { keep: keepWait }),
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
    no: { when: describes, to: "corsPreflight", else: "allowedMethods" },
    common: ({ entries }) => !entries.uriTooLong.given,
  },
  corsPreflight: {
    question: "Is it a CORS preflight request?",
    spec: "Fetch §3.3",
    test: isPreflight,
    yes: 204,
    no: "allowedMethods",
  },
  allowedMethods: {
    question: "Does the resource allow the method?",
    spec: "RFC 9110 §15.5.6",
    grid: "b10",
    test: methodIsAllowed,
    yes: "validParameters",
    no: 405,
    detail: "The resource does not allow this method. Allow lists those that it does.",
  },
  validParameters: {
    question: "Do the params, query and headers fit their schemas?",
    spec: "RFC 9110 §15.5.1",
    test: parametersFit,
    yes: "malformedRequest",
    no: 400,
  },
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
    test: ask("isAuthorized", {
      isYes: (answer) => typeof answer !== "string",
      keep({ ctx, responseHeaders }, answer) {
        if (typeof answer !== "string") ctx.principal = answer;
        // Any 401 gets Bearer, unless it has a challenge already.
        else if (answer !== "Bearer") responseHeaders["www-authenticate"] = answer;
      },
    }),
    yes: "forbidden",
    no: 401,
  },
  forbidden: {
    question: "Is the client forbidden to use this resource?",
    spec: "RFC 9110 §15.5.4",
    grid: "b7",
    test: ask("forbidden"),
    yes: 403,
    no: "rateLimited",
  },
  rateLimited: {
    question: "Has the client asked too often?",
    spec: "RFC 6585 §4",
    test: ask("rateLimited", { keep: keepWait }),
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
  },
  sameOrigin: {
    question: "If a browser sent the request, is the page's origin allowed?",
    spec: "RFC 6454 §7.3",
    test: isFromOwnOrigin,
    yes: "idempotencyKey",
    no: 403,
    detail: "A page on another origin may not send this request. To allow it, list its origin in cors.",
    common: ({ definition, block }) => definition.sameOrigin !== true && block?.upgrade === undefined,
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
