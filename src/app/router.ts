import { namesOf, type Segment } from "../http/patterns.ts";
import type { Match } from "../resource/context/request.ts";

/** A route's value, with what the path said. */
export interface Found<Value> extends Match {
  value: Value;
}

interface Listed<Value> {
  pattern: string;
  segments: readonly Segment[];
  depth: number;
  value: Value;
}

interface Leaf<Value> extends Listed<Value> {
  names: readonly string[];
}

/** The routes that share some first segments. They are tried in the order of these fields. */
class Node<Value> {
  /** The route that ends here. */
  leaf: Leaf<Value> | undefined;
  literals: Map<string, Node<Value>> | undefined;
  /** Those with the most literal text come first. */
  readonly parameters: { before: string; after: string; node: Node<Value> }[] = [];
  rest: Node<Value> | undefined;

  child(segment: Segment): Node<Value> {
    if (segment.kind === "rest") {
      this.rest ??= new Node();
      return this.rest;
    }
    if (segment.kind === "literal") {
      const node = this.literals?.get(segment.text) ?? new Node<Value>();
      this.literals = (this.literals ?? new Map()).set(segment.text, node);
      return node;
    }
    const { before, after } = segment;
    const known = this.parameters.find((other) => other.before === before && other.after === after);
    if (known !== undefined) return known.node;
    const node = new Node<Value>();
    this.parameters.push({ before, after, node });
    this.parameters.sort((a, b) => (b.before + b.after).length - (a.before + a.after).length);
    return node;
  }

  /** `start` is where this node's next segment starts. `texts` gathers the parameters, and last any rest of the path. */
  find(path: string, start: number, texts: string[]): Leaf<Value> | undefined {
    if (start > path.length) return this.leaf;
    const slash = path.indexOf("/", start);
    const end = slash === -1 ? path.length : slash;
    const segment = path.slice(start, end);
    const byLiteral = this.literals?.get(segment)?.find(path, end + 1, texts);
    if (byLiteral !== undefined) return byLiteral;
    for (const { before, after, node } of this.parameters) {
      const { length } = segment;
      if (length <= before.length + after.length || !segment.startsWith(before) || !segment.endsWith(after)) continue;
      // The literal text must not begin inside an escape.
      if (after !== "" && /%.?$/.test(segment.slice(0, -after.length).slice(-2))) continue;
      texts.push(segment.slice(before.length, length - after.length));
      const leaf = node.find(path, end + 1, texts);
      if (leaf !== undefined) return leaf;
      texts.pop();
    }
    if (this.rest !== undefined) texts.push(path.slice(start));
    return this.rest?.leaf;
  }
}

const NO_SEGMENTS: readonly string[] = Object.freeze([]);

/** Clients and proxies resolve these away, so one that arrives is aimed at whatever is done with the value. */
function isDotSegment(segment: string): boolean {
  return segment === "." || segment === "..";
}

/** Decodes all but `%` and the reserved characters: an escaped `/` or `:` is data, and never a route's own text. */
function normalised(path: string): string | undefined {
  try {
    return decodeURI(path.replaceAll("%25", "%2525"));
  } catch {
    return undefined;
  }
}

/** Finds a path's route. Methods play no part: they are the graph's business. */
export class Router<Value> {
  readonly #root = new Node<Value>();
  /** Routes with no parameter, which need no search. */
  readonly #plain = new Map<string, Listed<Value>>();

  constructor(routes: readonly Listed<Value>[]) {
    for (const route of routes) {
      const earlier = this.#add(route.segments, route);
      if (earlier !== undefined) {
        throw new TypeError(`Route "${route.pattern}": It is a duplicate of "${earlier.pattern}". Remove one.`);
      }
      if (route.segments.every(({ kind }) => kind === "literal")) this.#plain.set(route.pattern, route);
    }
    // `/files/*` also answers `/files`, and the `/` under a prefix also answers with its slash, unless another does.
    for (const route of routes) {
      const { segments, depth } = route;
      if (segments.at(-1)?.kind === "rest") this.#add(segments.slice(0, -1), route);
      else if (segments.length === depth) this.#add([...segments, { kind: "literal", text: "" }], route);
    }
  }

  /** Gives the route that is there already, if one is. */
  #add(segments: readonly Segment[], route: Listed<Value>): Listed<Value> | undefined {
    const node = segments.reduce((parent, segment) => parent.child(segment), this.#root);
    if (node.leaf !== undefined) return node.leaf;
    node.leaf = { ...route, names: namesOf(segments) };
    return undefined;
  }

  /** Gives "malformed" for a bad percent escape. */
  find(sent: string): Found<Value> | "malformed" | undefined {
    const plain = this.#plain.get(sent);
    if (plain !== undefined) return { value: plain.value, params: {}, dispatchPath: NO_SEGMENTS, depth: plain.depth };
    if (sent[0] !== "/") return undefined;
    const isEscaped = sent.includes("%");
    const path = isEscaped ? normalised(sent) : sent;
    if (path === undefined || sent.includes("#")) return "malformed";
    const texts: string[] = [];
    const leaf = this.#root.find(path, 1, texts);
    if (leaf === undefined) return undefined;
    const { value, depth, names } = leaf;
    const params: Record<string, string> = {};
    for (let index = 0; index < names.length; index++) {
      const text = texts[index] as string;
      if (isDotSegment(text)) return undefined;
      params[names[index] as string] = isEscaped ? decodeURIComponent(text) : text;
    }
    const rest = texts[names.length];
    if (rest === undefined) return { value, params, dispatchPath: NO_SEGMENTS, depth };
    // Split first, so that an escaped slash stays inside its segment.
    const dispatchPath = rest
      .split("/")
      .filter((segment) => segment !== "")
      .map(decodeURIComponent);
    return dispatchPath.some(isDotSegment) ? undefined : { value, params, dispatchPath, depth };
  }
}
