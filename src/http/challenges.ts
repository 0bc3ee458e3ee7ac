import { checkHeaderValue } from "./headers.ts";
import { isToken, splitList, TOKEN } from "./syntax.ts";

/** IANA's registry of HTTP authentication schemes. */
const REGISTERED =
  /^(?:Basic|Bearer|Concealed|Digest|DPoP|GNAP|HOBA|Mutual|Negotiate|OAuth|PrivateToken|SCRAM-SHA-(?:1|256)|vapid)$/i;

const PARAMETER = `${TOKEN} *= *(?:${TOKEN}|"(?:[\\t !#-[\\]-~\\x80-\\xFF]|\\\\[\\t -~])*")`;
const WITH_PARAMETER = new RegExp(`^${TOKEN} +${PARAMETER}$`);
const CONTINUATION = new RegExp(`^(?:${PARAMETER}|${TOKEN})$`);

/**
 * Whether text is a value for WWW-Authenticate (RFC 9110 §11.6.1). A token, a user's id or a copy of the request's
 * credentials is not, so none of them can be sent back by mistake.
 */
export function isChallenge(text: string): boolean {
  if (/[\r\n]/.test(text)) return false;
  const [first = "", ...rest] = splitList(text);
  const opens = (member: string): boolean => REGISTERED.test(member) || WITH_PARAMETER.test(member);
  return opens(first) && rest.every((member) => opens(member) || CONTINUATION.test(member));
}

const CHALLENGE: unique symbol = Symbol.for("pointsman.challenge");

/** What `challenge` returns. */
export interface Challenge {
  readonly "~challenge": true;
  /** The value of WWW-Authenticate. */
  readonly header: string;
}

export function isChallengeAnswer(answer: object): answer is Challenge {
  return (answer as { [CHALLENGE]?: true })[CHALLENGE] === true;
}

/**
 * An answer for `isAuthorized` that refuses the client with 401, and sends this scheme and its parameters in
 * `WWW-Authenticate`.
 *
 * @example isAuthorized: (ctx) => signedIn(ctx) ?? challenge("Token", { realm: "api" })
 */
export function challenge(
  scheme: string,
  params: Readonly<Record<string, string | number | undefined>> = {},
): Challenge {
  const given = Object.entries(params).filter(([, value]) => value !== undefined);
  if (typeof scheme !== "string" || ![scheme, ...given.map(([name]) => name)].every(isToken)) {
    throw new TypeError('challenge takes a scheme and named parameters, as in challenge("Basic", { realm: "api" }).');
  }
  const pairs = given.map(([name, value]) => `${name}="${checkHeaderValue(name, value).replace(/["\\]/g, "\\$&")}"`);
  return { "~challenge": true, header: `${scheme} ${pairs.join(", ")}`.trimEnd(), [CHALLENGE]: true } as Challenge;
}
