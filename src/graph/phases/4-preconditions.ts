// Is the entity in the state that the client expects? The order is that of RFC 9110 §13.2.2.

import { reads } from "../../http/methods.ts";
import {
  hasPrecondition,
  ifMatchHolds,
  ifNoneMatchHolds,
  isUnmodifiedSince,
  requiresPrecondition,
} from "../steps/conditions.ts";
import { findModified, findTag, hasNoValidator, isConditional } from "../steps/validators.ts";
import { check, type Phase } from "../walk/decision.ts";

export const preconditions = {
  hasPrecondition: {
    question: "Does the write say which version it expects?",
    spec: "RFC 6585 §3",
    test: hasPrecondition,
    yes: "isConditional",
    no: "preconditionRequired",
  },
  preconditionRequired: {
    question: "Does the resource require a precondition?",
    spec: "RFC 6585 §3",
    test: requiresPrecondition,
    yes: 428,
    no: "isConditional",
    detail: "Send If-Match with the resource's ETag, or If-None-Match: * if it should not exist yet.",
  },
  isConditional: {
    question: "Does the write have a precondition?",
    spec: "RFC 9110 §13.1",
    grid: "g8",
    test: check(isConditional),
    yes: "generateETag",
    no: "decodeContent",
  },
  generateETag: {
    question: "Find the entity's ETag.",
    spec: "RFC 9110 §8.8.3",
    test: findTag,
    next: "lastModified",
  },
  lastModified: {
    question: "Find when the entity last changed.",
    spec: "RFC 9110 §8.8.2",
    test: findModified,
    next: "ifMatch",
  },
  ifMatch: {
    question: "Does If-Match, if sent, name the current version?",
    spec: "RFC 9110 §13.1.1",
    grid: "g11",
    test: check(ifMatchHolds),
    yes: "ifUnmodifiedSince",
    no: 412,
    detail: "If-Match does not name the current version. Read the resource again.",
    common: hasNoValidator,
  },
  ifUnmodifiedSince: {
    question: "Is it unchanged since If-Unmodified-Since, if that applies?",
    spec: "RFC 9110 §13.1.4",
    grid: "h12",
    test: check(isUnmodifiedSince, ({ entries }) => (entries.lastModified.given ? undefined : true)),
    yes: { when: reads, to: "expires", else: "ifNoneMatch" },
    no: 412,
    detail: "The resource has changed since the date in If-Unmodified-Since.",
  },
  // For a read, If-None-Match is part of notModified, which waits for the headers that a 304 must carry.
  ifNoneMatch: {
    question: "Does If-None-Match, if sent, leave out the current version?",
    spec: "RFC 9110 §13.1.2",
    grid: "k13",
    test: check(ifNoneMatchHolds),
    yes: "decodeContent",
    no: 412,
    detail: "The resource exists in a version that If-None-Match rules out.",
    common: hasNoValidator,
  },
} as const satisfies Phase;
