import { domainToUnicode } from "node:url";
import { toHalfWidth, trimInvisible } from "./characters.ts";

/** What HTML allows (§4.10.5.1.5), and the letters, digits and middle dots of other scripts (RFC 6531). */
const LOCAL_PART = /^[\p{L}\p{M}\p{Nd}·・_.!#$%&'*+/=?^`{|}~-]+$/u;
const DOMAIN = /^[\p{L}\p{M}\p{Nd}·・.-]+$/u;
/** Persian and Indic words need a joiner between some letters. */
const JOINER = /(?<=[^\p{ASCII}])[\u200c\u200d](?=[^\p{ASCII}])/gu;
const MAX_BYTES = 254;

function isAscii(text: string): boolean {
  return /^\p{ASCII}*$/u.test(text);
}

function isMadeOf(allowed: RegExp, text: string): boolean {
  const letters = text.replace(JOINER, "");
  return allowed.test(letters) && !/\p{Default_Ignorable_Code_Point}/u.test(letters);
}

/** The domain as DNS has it. One with no dot is refused, since that is nearly always a typing mistake. */
function asciiDomain(domain: string): string | undefined {
  if (!isMadeOf(DOMAIN, domain) || /(?:^|\.)-|-(?:\.|$)/.test(domain)) return undefined;
  const url = `http://${domain}`;
  const ascii = isAscii(domain) ? domain : URL.canParse(url) ? new URL(url).hostname : "";
  return /^[a-z\d-]{1,63}(?:\.[a-z\d-]{1,63})+$/i.test(ascii) ? ascii : undefined;
}

export function tidyEmail(text: string): string {
  return toHalfWidth(trimInvisible(text)).replaceAll("。", ".");
}

/** The address to store, or `undefined` if the text is not one. */
export function readEmail(text: string): string | undefined {
  if (text.length > MAX_BYTES) return undefined;
  const [local = "", domain = "", ...more] = text.split("@");
  const ascii = more.length === 0 && isMadeOf(LOCAL_PART, local) ? asciiDomain(domain) : undefined;
  if (ascii === undefined) return undefined;
  // Chromium's own email input sends punycode, so stored addresses have it, and any mail server can deliver to it.
  const address = isAscii(local) ? `${local}@${ascii}` : text;
  return Buffer.byteLength(address) <= MAX_BYTES ? address : undefined;
}

/** Shows a punycode domain in its own letters, as long as that reads back as the same address. */
export function writeEmail(address: string): string {
  const shown = address.length > MAX_BYTES ? address : address.replace(/(?<=@).*xn--.*/, domainToUnicode);
  return readEmail(shown) === address ? shown : address;
}
