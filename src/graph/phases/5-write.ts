// Decode the request body, make the change, and say how it went.

import { deletes, processes, reads } from "../../http/methods.ts";
import { mayReadEntity } from "../steps/as-read.ts";
import { decodeContent, inputFits } from "../steps/body.ts";
import { choosePostAction, encodeReply, hasProcess, runAcceptor, runDelete, runProcess } from "../steps/perform.ts";
import { alwaysRedirects, isCreated, isRedirect, prefersNoBody } from "../steps/replies.ts";
import { findNewValidators } from "../steps/validators.ts";
import { ask, check, PERFORMER, type Phase } from "../walk/decision.ts";

export const write = {
  decodeContent: {
    question: "Decode the request body.",
    spec: "RFC 9110 §8.3",
    test: decodeContent,
    next: "validInput",
    raises: [400, 413, 415],
  },
  validInput: {
    question: "Does the request body fit its schema?",
    spec: "RFC 9110 §15.5.21",
    test: inputFits,
    // The ETag of a read may be made from its response, which needs its input.
    yes: { when: reads, to: "validPage", else: "isConflict" },
    no: 422,
    reason: "input",
  },
  isConflict: {
    question: "Does the write conflict with the current state?",
    spec: "RFC 9110 §15.5.10",
    grid: "o14",
    test: ask("isConflict"),
    yes: 409,
    no: {
      byPerformer: {
        postAction: "postAction",
        patchTypesAccepted: "patchTypesAccepted",
        deleteResource: "deleteResource",
        contentTypesAccepted: "contentTypesAccepted",
      },
    },
  },
  postAction: {
    question: "Find what the POST is to do.",
    spec: "RFC 9110 §9.3.3",
    grid: "n11",
    test: choosePostAction,
    next: "hasProcess",
  },
  hasProcess: {
    question: "Did postAction give a function to run?",
    spec: "RFC 9110 §9.3.3",
    test: hasProcess,
    yes: "postProcess",
    no: "contentTypesAccepted",
  },
  postProcess: {
    question: "Run that function.",
    spec: "RFC 9110 §9.3.3",
    test: runProcess,
    next: "encodeReply",
    reason: PERFORMER,
  },
  contentTypesAccepted: {
    question: "Does the handler accept the request body?",
    spec: "RFC 9110 §9.3.4",
    test: runAcceptor("contentTypesAccepted"),
    yes: "encodeReply",
    no: 422,
    reason: PERFORMER,
  },
  patchTypesAccepted: {
    question: "Does the handler apply the patch?",
    spec: "RFC 5789 §2",
    test: runAcceptor("patchTypesAccepted"),
    yes: "encodeReply",
    no: 422,
    reason: PERFORMER,
  },
  deleteResource: {
    question: "Does the deletion succeed?",
    spec: "RFC 9110 §9.3.5",
    grid: "m20",
    test: runDelete,
    yes: "encodeReply",
    no: 500,
    reason: PERFORMER,
    detail: "The resource could not be deleted.",
    common: () => true,
  },
  encodeReply: {
    question: "Encode the reply's body, if it has one.",
    spec: "RFC 9110 §6.4.2",
    test: encodeReply,
    next: { when: deletes, to: "deleteCompleted", else: "isRedirect" },
    reason: PERFORMER,
  },
  deleteCompleted: {
    question: "Is the deletion finished?",
    spec: "RFC 9110 §9.3.5",
    grid: "m20b",
    test: ask("deleteCompleted"),
    yes: "isRedirect",
    no: 202,
  },
  isRedirect: {
    question: "Does the reply redirect the client?",
    spec: "RFC 9110 §15.4.4",
    test: check(isRedirect, alwaysRedirects),
    yes: 303,
    no: "isAccepted",
  },
  isAccepted: {
    question: "Does the work go on after the response?",
    spec: "RFC 9110 §15.3.3",
    test: check(({ reply }) => reply?.kind === "accepted"),
    yes: 202,
    no: "isUpdated",
  },
  isUpdated: {
    question: "Did the write hand back the new entity?",
    spec: "RFC 9110 §8.7",
    test: check(({ reply }) => reply?.kind === "updated"),
    yes: "mayRead",
    no: "isCreated",
  },
  mayRead: {
    question: "Would GET send the new entity to this client?",
    spec: "RFC 9110 §8.7",
    test: mayReadEntity,
    yes: "newValidators",
    no: "isCreated",
  },
  newValidators: {
    question: "Find the new entity's ETag and date.",
    spec: "RFC 9110 §8.8",
    test: findNewValidators,
    next: "prefersMinimal",
    reason: "generateETag",
  },
  prefersMinimal: {
    question: "Would the client rather have no body?",
    spec: "RFC 7240 §4.2",
    test: check(prefersNoBody),
    yes: "isCreated",
    no: "expires",
  },
  isCreated: {
    question: "Did the write create a resource?",
    spec: "RFC 9110 §15.3.2",
    grid: "p11",
    test: check(isCreated, ({ traits, entries }) =>
      processes(traits) && entries.postAction.value?.create !== undefined ? true : undefined,
    ),
    yes: 201,
    no: "hasBody",
  },
  hasBody: {
    question: "Does the reply have a body?",
    spec: "RFC 9110 §15.3.5",
    grid: "o20",
    test: check(({ payload, reply }) => payload !== undefined || reply?.kind === "ok"),
    yes: 200,
    no: 204,
  },
} as const satisfies Phase;
