import type { MethodDocs } from "./docs.ts";
import type { Operation } from "./model.ts";
import { Names } from "./names.ts";
import { reachedBy } from "./responses.ts";
import type { Subject } from "./subject.ts";

/** What a 401 asks for, unless `isAuthorized` says otherwise. */
const BEARER: MethodDocs["security"] = { bearer: { type: "http", scheme: "bearer" } };

/** Gathers the kinds of credentials that a document's operations take. */
export class Security {
  readonly #names = new Names();
  readonly #known = new Map<string, [name: string, scheme: object]>();

  /** The alternatives, for an operation that can end in 401 or whose docs name some. */
  requiredBy(subject: Subject): Operation["security"] {
    const { public: isPublic, security = reachedBy(subject).has(401) ? BEARER : undefined } = subject.docs;
    if (isPublic || security === undefined) return undefined;
    return Object.entries(security).map(([wanted, scheme]) => {
      const key = JSON.stringify([wanted, scheme]);
      const entry = this.#known.get(key) ?? [this.#names.claim(wanted.replace(/[^\w.-]|^$/g, "_")), scheme];
      this.#known.set(key, entry);
      return { [entry[0]]: [] };
    });
  }

  get schemes(): Record<string, object> | undefined {
    return this.#known.size === 0 ? undefined : Object.fromEntries(this.#known.values());
  }
}
