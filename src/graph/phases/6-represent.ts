// Send the entity, or as little of it as the client needs.

import { reads, servesRanges } from "../../http/methods.ts";
import { acceptsAnything } from "../../http/negotiation.ts";
import { keepCacheControl, keepExpires } from "../steps/caching.ts";
import { isNotModified } from "../steps/conditions.ts";
import { cutRanges, isRangeRequest, providesOnlyText } from "../steps/ranges.ts";
import { render } from "../steps/render.ts";
import { hasNoValidator } from "../steps/validators.ts";
import { ask, check, PERFORMER, type Phase } from "../walk/decision.ts";

export const represent = {
  expires: {
    question: "Find when the response goes stale.",
    spec: "RFC 9111 §5.3",
    test: ask("expires", { keep: keepExpires }),
    next: "cacheControl",
  },
  cacheControl: {
    question: "Find how the response may be cached.",
    spec: "RFC 9111 §5.2",
    test: ask("cacheControl", { keep: keepCacheControl }),
    next: { when: reads, to: "multipleChoices", else: "render" },
  },
  multipleChoices: {
    question: "Is the body a list of choices?",
    spec: "RFC 9110 §15.4.1",
    grid: "o18",
    test: ask("multipleChoices"),
    yes: "renderChoices",
    no: "notModified",
  },
  renderChoices: {
    question: "Render the choices.",
    spec: "RFC 9110 §15.4.1",
    test: render,
    next: 300,
    reason: PERFORMER,
  },
  notModified: {
    question: "Is the client's copy still current?",
    spec: "RFC 9110 §13.1.2",
    grid: "l17",
    test: check(isNotModified),
    yes: 304,
    no: "render",
    common: hasNoValidator,
  },
  render: {
    question: "Is there a body to render?",
    spec: "RFC 9110 §3.2",
    test: render,
    yes: { when: servesRanges, to: "isPartial", else: { when: reads, to: 200, else: "isCreated" } },
    no: { when: reads, to: "acceptsNoBody", else: "isCreated" },
    reason: PERFORMER,
  },
  acceptsNoBody: {
    question: "Will the client do without a media type?",
    spec: "RFC 9110 §12.5.1",
    test: check(({ requestHeaders }) => acceptsAnything(requestHeaders.accept ?? "")),
    yes: 204,
    no: 406,
    reason: "contentTypesProvided",
    detail: "The resource provides no media type.",
  },
  isPartial: {
    question: "Does the client ask for only part of the body?",
    spec: "RFC 9110 §14.2",
    test: check(isRangeRequest),
    yes: "rangeSatisfiable",
    no: 200,
  },
  rangeSatisfiable: {
    question: "Does the body have any of those bytes?",
    spec: "RFC 9110 §14.1.1",
    test: check(cutRanges),
    yes: 206,
    no: 416,
    common: providesOnlyText,
  },
} as const satisfies Phase;
