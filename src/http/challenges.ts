import { splitList, TOKEN } from "./syntax.ts";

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
