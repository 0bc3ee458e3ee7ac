import FindMyWay from "find-my-way";
import { ignore } from "../base/eventual.ts";
import type { Match } from "../resource/request.ts";

/** A route's value, with what the path said. */
export interface Found<Value> extends Match {
  value: Value;
}

interface RouteNode<Value> {
  value: Value;
  pattern: string;
  depth: number;
  names: readonly string[];
  /** How many segments come before the `*`, where there is one. */
  fixed: number | undefined;
}

const NO_SEGMENTS: readonly string[] = Object.freeze([]);

/** Clients and proxies resolve these away, so one that arrives is aimed at whatever is done with the value. */
function isDotSegment(segment: string): boolean {
  return segment === "." || segment === "..";
}

/** Two patterns with one shape match the same paths. */
function shapeOf(pattern: string): string {
  return pattern.replace(/\/:\w+/g, "/:");
}

type Tree = FindMyWay.Instance<FindMyWay.HTTPVersion.V1>;

function emptyTree(): Tree {
  return FindMyWay({ maxParamLength: Number.POSITIVE_INFINITY, onBadUrl: ignore, querystringParser: ignore });
}

/** A colon inside a segment is text, which find-my-way writes as two. */
function escaped(pattern: string): string {
  return pattern.replace(/(?<!\/):/g, "::");
}

/** Finds a path's route. Methods play no part: they are the graph's business. */
export class Router<Value> {
  readonly #tree = emptyTree();
  #strictTree: Tree | undefined;
  readonly #shapes = new Map<string, { pattern: string; entry: RouteNode<Value> }>();
  /** Routes with no parameter, which need no search. */
  readonly #plain = new Map<string, RouteNode<Value>>();

  constructor(routes: readonly { pattern: string; depth: number; value: Value }[]) {
    const entries = routes.map((route): RouteNode<Value> => {
      const segments = route.pattern.split("/").slice(1);
      const names = segments.filter((segment) => segment.startsWith(":")).map((segment) => segment.slice(1));
      return { ...route, names, fixed: segments.at(-1) === "*" ? segments.length - 1 : undefined };
    });
    for (const entry of entries) {
      const earlier = this.#shapes.get(shapeOf(entry.pattern));
      if (earlier !== undefined) {
        throw new TypeError(`Route "${entry.pattern}": It is a duplicate of "${earlier.pattern}". Remove one.`);
      }
      this.#add(entry.pattern, entry);
    }
    // `/files/*` also answers `/files`, and the `/` under a prefix also answers with its slash, unless another does.
    for (const entry of entries) {
      const { pattern, depth, fixed } = entry;
      const alias = fixed ? pattern.slice(0, -2) : pattern.split("/").length === depth + 1 ? `${pattern}/` : pattern;
      if (!this.#shapes.has(shapeOf(alias))) this.#add(alias, entry);
    }
  }

  #add(pattern: string, entry: RouteNode<Value>): void {
    this.#shapes.set(shapeOf(pattern), { pattern, entry });
    if (entry.names.length === 0 && !pattern.endsWith("*")) this.#plain.set(pattern, entry);
    this.#tree.on("GET", escaped(pattern), ignore, entry);
  }

  /** find-my-way lets a parameter be empty, which would hide other routes. This slower tree does not. */
  #strict(): Tree {
    if (this.#strictTree !== undefined) return this.#strictTree;
    this.#strictTree = emptyTree();
    for (const { pattern, entry } of this.#shapes.values()) {
      this.#strictTree.on("GET", escaped(pattern).replace(/\/:\w+/g, "$&([\\s\\S]+)"), ignore, entry);
    }
    return this.#strictTree;
  }

  /** Gives "malformed" for a bad percent escape. */
  find(path: string, tree = this.#tree): Found<Value> | "malformed" | undefined {
    const plain = this.#plain.get(path);
    if (plain !== undefined) return { value: plain.value, params: {}, dispatchPath: NO_SEGMENTS, depth: plain.depth };
    if (path[0] !== "/") return undefined;
    // find-my-way would end the path at a #, which has no place in a request.
    if (path.includes("#")) return "malformed";
    const found = tree.find("GET", path);
    if (found === null) return undefined;
    const entry: RouteNode<Value> | null | undefined = found.store;
    if (!entry) return "malformed";
    const params: Record<string, string> = {};
    for (const name of entry.names) {
      const text = found.params[name];
      if (!text && tree === this.#tree) return this.find(path, this.#strict());
      if (!text || isDotSegment(text)) return undefined;
      params[name] = text;
    }
    const { value, depth, fixed } = entry;
    if (fixed === undefined) return { value, params, dispatchPath: NO_SEGMENTS, depth };
    // Split first, so that an escaped slash stays inside its segment.
    const segments = path.split("/").slice(fixed + 1);
    const dispatchPath = segments.filter((segment) => segment !== "").map(decodeURIComponent);
    return dispatchPath.some(isDotSegment) ? undefined : { value, params, dispatchPath, depth };
  }
}
