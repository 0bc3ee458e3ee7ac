// Which format and language does the client want? A write that matches none is not refused: it gets the first.

import { isSafe, takesBody } from "../../http/methods.ts";
import { chooseCharset, chooseCoding, chooseLanguage, chooseType, keepVariances } from "../steps/variants.ts";
import { ask, type Phase } from "../walk/decision.ts";

export const negotiate = {
  contentTypesProvided: {
    question: "Is there a media type that the client accepts?",
    spec: "RFC 9110 §12.5.1",
    grid: "c4",
    test: chooseType,
    yes: "languagesProvided",
    no: 406,
  },
  languagesProvided: {
    question: "Choose the language.",
    spec: "RFC 9110 §12.5.4",
    grid: "d5",
    test: chooseLanguage,
    next: "charsetsProvided",
  },
  charsetsProvided: {
    question: "Is there a charset that the client accepts?",
    spec: "RFC 9110 §12.5.2",
    grid: "e6",
    test: chooseCharset,
    yes: "encodingsProvided",
    no: 406,
  },
  encodingsProvided: {
    question: "Is there an encoding that the client accepts?",
    spec: "RFC 9110 §12.5.3",
    grid: "f7",
    test: chooseCoding,
    yes: "variances",
    no: 406,
  },
  variances: {
    question: "Note what else the response depends on.",
    spec: "RFC 9110 §12.5.5",
    test: ask("variances", { keep: keepVariances }),
    next: {
      when: takesBody,
      to: "receiveContent",
      else: { when: isSafe, to: "resourceExists", else: "receiveContent" },
    },
  },
} as const satisfies Phase;
