import Negotiator from "negotiator";
import { memoise } from "../base/memo.ts";
import { splitList, TOKEN } from "./syntax.ts";

/** Picks one of a fixed list of offers for a header's value, which is "" when absent: its index, or -1 for none. */
export type Chooser = (header: string) => number;

interface Range {
  /** In lower case. */
  name: string;
  parameters: string[];
  q: number;
}

/** negotiator's time grows with ranges × offers. It sees only ranges that could match, and no more than these. */
const MOST_RANGES = 32;

const MEDIA_RANGE = new RegExp(`^${TOKEN}/${TOKEN}$`);
const NAME = new RegExp(`^${TOKEN}$`);
const WEIGHT = /^q\s*=\s*"?(\d+(?:\.\d*)?|\.\d+)"?$/i;

/** The well-formed members of an Accept-… header. With none, the header counts as absent. */
function parseRanges(header: string, form: RegExp): Range[] {
  const ranges: Range[] = [];
  for (const member of splitList(header)) {
    const [name = "", ...rest] = splitList(member, ";");
    const weightAt = rest.findIndex((parameter) => /^q\s*=/i.test(parameter));
    const q = weightAt === -1 ? 1 : Number(WEIGHT.exec(rest[weightAt] as string)?.[1]);
    if (!form.test(name) || Number.isNaN(q)) continue;
    ranges.push({ name: name.toLowerCase(), parameters: weightAt === -1 ? rest : rest.slice(0, weightAt), q });
  }
  return ranges;
}

function negotiator(header: string, ranges: Range[]): Negotiator {
  const members = ranges.slice(0, MOST_RANGES).map(({ name, parameters, q }) => [name, ...parameters, `q=${q}`]);
  return new Negotiator({ headers: { [header]: members.map((member) => member.join(";")).join(",") } });
}

/** Equal lists of offers share one chooser, and so one bounded memo, across resources and requests. */
function chooser(choose: (offers: string[], header: string) => number): (offers: readonly string[]) => Chooser {
  const shared = memoise((key: string): Chooser => {
    const offers = JSON.parse(key) as string[];
    return memoise((header: string) => choose(offers, header));
  });
  return (offers) => shared(JSON.stringify(offers));
}

/** RFC 9110 §12.5.1. An offer of any type is taken when no other one is. */
export const typeChooser = chooser((offers, header) => {
  const ranges = parseRanges(header, MEDIA_RANGE);
  if (ranges.length === 0) return 0;
  const essences = new Set(offers.map((offer) => offer.replace(/\s*;.*/s, "").toLowerCase()));
  const families = new Set([...essences].map((essence) => essence.replace(/\/.*/, "/*")));
  const relevant = ranges.filter(({ name }) => name === "*/*" || essences.has(name) || families.has(name));
  for (const range of relevant) range.parameters = range.parameters.filter((text) => !/^charset\s*=/i.test(text));
  // negotiator splits quoted parameters in quadratic time. Those far longer than every offer cannot select one.
  const longest = 2 * Math.max(...offers.map((offer) => offer.length));
  const possible = relevant.filter(({ parameters }) => parameters.join().length <= longest);
  const best = negotiator("accept", possible).mediaType(offers);
  return offers.indexOf(best ?? "*/*");
});

/** The range that speaks for a language: itself, else its nearest parent, else its best wanted child, else `*`. */
function rangeFor(language: string, ranges: Range[]): Range | undefined {
  const parents = ranges.filter(({ name }) => `${language}-`.startsWith(`${name}-`));
  const children = ranges.filter(({ name, q }) => q > 0 && name.startsWith(`${language}-`));
  return (
    parents.sort((a, b) => b.name.length - a.name.length)[0] ??
    children.sort((a, b) => b.q - a.q)[0] ??
    ranges.find(({ name }) => name === "*")
  );
}

/** RFC 9110 §12.5.4. negotiator matches prefixes of one subtag only, so it is given the offers' own names to rank. */
export const languageChooser = chooser((offers, header) => {
  const ranges = parseRanges(header, NAME);
  const names = offers.map((offer) => offer.toLowerCase());
  const rated = names.flatMap((name) => {
    const range = rangeFor(name, ranges);
    if (range === undefined) return [];
    const distance = range.name === "*" || range.name.length < name.length ? 1 : range.name.length - name.length;
    return [{ name, parameters: [], q: range.q, position: ranges.indexOf(range), distance }];
  });
  rated.sort((a, b) => b.q - a.q || a.position - b.position || a.distance - b.distance);
  return names.indexOf(negotiator("accept-language", rated).languages()[0] ?? "");
});

function naming(offers: string[], ranges: Range[]): Range[] {
  return ranges.filter(({ name }) => name === "*" || offers.some((offer) => offer.toLowerCase() === name));
}

/** RFC 9110 §12.5.2. */
export const charsetChooser = chooser((offers, header) => {
  const ranges = parseRanges(header, NAME);
  if (ranges.length === 0) return 0;
  return offers.indexOf(negotiator("accept-charset", naming(offers, ranges)).charset(offers) ?? "");
});

/** RFC 9110 §12.5.3. The offers include `identity`. Among equally wanted codings, the server's order decides. */
export const codingChooser = chooser((offers, header) => {
  const ranges = parseRanges(header.replace(/\bx-gzip\b/gi, "gzip"), NAME);
  const subject = negotiator("accept-encoding", naming(offers, ranges)) as unknown as {
    encoding(offers: string[], options: { preferred: string[] }): string | undefined;
  };
  return offers.indexOf(subject.encoding(offers, { preferred: offers }) ?? "");
});

const identityChooser = codingChooser(["identity"]);

export function acceptsIdentity(acceptEncoding: string | undefined): boolean {
  return identityChooser(acceptEncoding ?? "") === 0;
}

/** Whether Accept is absent, or takes any type at all. */
export const acceptsAnything: (accept: string) => boolean = memoise((accept) => {
  const ranges = parseRanges(accept, MEDIA_RANGE);
  return ranges.length === 0 || ranges.some(({ name, q }) => name === "*/*" && q > 0);
});

const pageChooser = typeChooser(["application/json", "text/html"]);

/** Whether a request is for a page. A client that takes anything is not asking for one. */
export function prefersHtml(accept: string | undefined): boolean {
  return pageChooser(accept ?? "") === 1;
}
