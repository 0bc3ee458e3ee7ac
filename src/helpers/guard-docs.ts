// What a guard's `docs` say, for the helpers that wrap guards.
import { WITHOUT_REDIRECT } from "../base/marks.ts";
import type { Docs, OperationDocs } from "../resource/define/docs.ts";

export type Schemes = NonNullable<OperationDocs["security"]>;

/** What a guard may carry beside being a function. */
export interface Marked {
  docs?: Docs & { [WITHOUT_REDIRECT]?: Docs };
  [WITHOUT_REDIRECT]?: unknown;
}

const METHODS = ["GET", "QUERY", "POST", "PUT", "PATCH", "DELETE"] as const;

/** What a 401 asks for, unless the guard says otherwise. */
const BEARER: Schemes = { bearer: { type: "http", scheme: "bearer" } };

/** Every kind of credentials that is named, for any method. */
export function schemesIn(docs: Docs = {}): Schemes[string][] {
  return [docs, ...METHODS.map((method) => docs[method])].flatMap((each) => Object.values(each?.security ?? {}));
}

/** Two guards may give one name to different schemes, and both must be listed. */
function joinSchemes(all: readonly Schemes[]): Schemes {
  const joined = new Map<string, Schemes[string]>();
  for (const [wanted, scheme] of all.flatMap((schemes) => Object.entries(schemes))) {
    const isTaken = (name: string): boolean => JSON.stringify(joined.get(name) ?? scheme) !== JSON.stringify(scheme);
    let name = wanted;
    for (let suffix = 2; isTaken(name); suffix++) name = `${wanted}${suffix}`;
    joined.set(name, scheme);
  }
  return Object.fromEntries(joined);
}

function joinResponses(all: readonly OperationDocs[]): Record<string, string> {
  const entries = all.flatMap(({ responses = {} }) => Object.entries(responses));
  const meaningOf = (wanted: string): string =>
    [...new Set(entries.flatMap(([status, meaning]) => (status === wanted ? [meaning] : [])))].join(" ");
  return Object.fromEntries(entries.map(([status]) => [status, meaningOf(status)]));
}

function join(all: readonly OperationDocs[]): OperationDocs {
  return { responses: joinResponses(all), headers: Object.assign({}, ...all.map(({ headers }) => headers)) };
}

/** The docs of a guard that admits whoever one of these guards admits. */
export function docsOfAny(written: readonly (Docs | undefined)[]): Docs {
  const all = written.map((docs) => docs ?? {});
  function ofMethod(method: (typeof METHODS)[number]): OperationDocs {
    return {
      ...join(all.map((docs) => docs[method] ?? {})),
      security: joinSchemes(all.map((docs) => docs[method]?.security ?? docs.security ?? BEARER)),
      ...(all.some((docs) => docs[method]?.public ?? docs.public) && { public: true }),
    };
  }
  return {
    ...join(all),
    security: joinSchemes(all.map(({ security }) => security ?? BEARER)),
    ...Object.fromEntries(METHODS.map((method) => [method, ofMethod(method)])),
  };
}
