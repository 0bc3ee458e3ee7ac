import type { Level, MethodDocs } from "./docs.ts";
import type { Operation, Parameter } from "./model.ts";
import { Names } from "./names.ts";
import type { Subject } from "./subject.ts";

/** What a 401 asks for, unless `isAuthorized` says otherwise. */
const BEARER: MethodDocs["security"] = { bearer: { type: "http", scheme: "bearer" } };

/** For a `headers` schema that asks for Authorization, whose scheme is then unknown. */
const ANY_SCHEME: MethodDocs["security"] = { authorization: { type: "apiKey", in: "header", name: "Authorization" } };

type Requirement = NonNullable<Operation["security"]>[number];

interface DescribedGuard {
  mayRefuse: boolean;
  isOptional: boolean;
  /** The credentials that it takes. Any one of them will do. */
  schemes: MethodDocs["security"];
}

/** A resource's `docs` cannot make its group's guard public, nor its parent's. */
function guardsAt({ guards, docs }: Level, hasRefusal: boolean): DescribedGuard[] {
  return guards.map(({ isAuthorized = true, isOptional, docs: own }, index) => {
    const { public: isPublic, security } = index === guards.length - 1 ? docs : own;
    const mayRefuse = !isPublic && isAuthorized !== true && hasRefusal;
    // A group's `docs` are merged into the resource's, so use those for a guard that has no `docs` of its own.
    const ofGroup = guards.at(-1)?.docs.security === undefined ? docs.security : undefined;
    const implied = mayRefuse ? (ofGroup ?? BEARER) : undefined;
    return { mayRefuse, isOptional, schemes: isPublic ? undefined : (security ?? implied) };
  });
}

/** An operation's guards, the outermost first. */
export function guardsOf({ levels, statuses }: Subject): DescribedGuard[] {
  return levels.flatMap((level) => guardsAt(level, statuses.includes(401)));
}

function usesAuthorization(scheme: object): boolean {
  const { type, name = "" } = scheme as { type: string; name?: string };
  return type === "apiKey" ? name.toLowerCase() === "authorization" : type !== "mutualTLS";
}

/** Drops each requirement that repeats another, or that is a stricter form of another. `{}` causes none to be dropped. */
function simplest(ways: Requirement[]): Requirement[] {
  const sizeOf = (way: Requirement): number => Object.keys(way).length;
  const isWithin = (part: Requirement, whole: Requirement): boolean => Object.keys(part).every((name) => name in whole);
  return ways.filter(
    (way, index) =>
      !ways.some((other, at) =>
        sizeOf(other) === sizeOf(way) ? at < index && isWithin(other, way) : sizeOf(other) > 0 && isWithin(other, way),
      ),
  );
}

/** Collects the security schemes that a document's operations use. */
export class Security {
  readonly #names = new Names();
  readonly #known = new Map<string, [name: string, scheme: object]>();

  #nameOf(wanted: string, scheme: object): string {
    const key = JSON.stringify([wanted, scheme]);
    const entry = this.#known.get(key) ?? [this.#names.claim(wanted.replace(/[^\w.-]|^$/g, "_")), scheme];
    this.#known.set(key, entry);
    return entry[0];
  }

  /** The ways to pass all of an operation's guards. `{}` is OpenAPI's way to say that credentials are optional. */
  requiredBy(subject: Subject, parameters: readonly Parameter[]): Operation["security"] {
    const guards = guardsOf(subject);
    const header = parameters.find((one) => one.in === "header" && one.name.toLowerCase() === "authorization");
    if (header && !guards.some(({ schemes = {} }) => Object.values(schemes).some(usesAuthorization))) {
      guards.push({ mayRefuse: false, isOptional: !header.required, schemes: ANY_SCHEME });
    }
    let ways: Requirement[] | undefined;
    for (const { schemes, isOptional } of guards) {
      if (schemes === undefined) continue;
      const own = Object.entries(schemes).map(([name, scheme]): Requirement => ({ [this.#nameOf(name, scheme)]: [] }));
      if (isOptional) own.push({});
      ways = simplest((ways ?? [{}]).flatMap((earlier) => own.map((way) => ({ ...earlier, ...way }))));
    }
    return ways;
  }

  get schemes(): Record<string, object> | undefined {
    return this.#known.size === 0 ? undefined : Object.fromEntries(this.#known.values());
  }
}
