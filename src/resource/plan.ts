import { naming } from "../base/errors.ts";
import { IGNORES_DEFAULTS } from "../base/marks.ts";
import type { BodyRules } from "../content/request/body.ts";
import { Schema } from "../content/schema/schema.ts";
import { CorsPolicy } from "../http/cors.ts";
import { deletes, KNOWN_METHODS, type MethodTraits, processes, takesBody, traitsOf } from "../http/methods.ts";
import { checkDefinition, checkWhole, SCHEMA_NAMES } from "./checks.ts";
import type { Context } from "./context.ts";
import type { AnyDefinition, Definition } from "./definition.ts";
import { DEFAULT_ENTRIES, type Entries, type Prepared, prepareEntries } from "./entries.ts";
import type { Acceptors } from "./offers.ts";

/** The schemas that apply to one method. */
interface Schemas {
  readonly params: Schema | undefined;
  readonly query: Schema | undefined;
  readonly headers: Schema | undefined;
  /** For the request body. */
  readonly input: Schema | undefined;
  /** For what a renderer returns. */
  readonly output: Schema | undefined;
  /** For the body that a write replies with. */
  readonly reply: Schema | undefined;
}

/** One method of one resource, with all the work done that can be done before any request. */
export interface Plan extends BodyRules {
  readonly method: string;
  readonly traits: MethodTraits;
  /** With the app's defaults under it. */
  readonly definition: AnyDefinition & Pick<Definition, "renderProblem">;
  readonly entries: Entries;
  /** The table of acceptors that this method's request body goes to. */
  readonly accepted: Prepared<Acceptors>;
  readonly schemas: Schemas;
  readonly cors: CorsPolicy<Context> | undefined;
}

/** Like a spread, but a key that is `undefined` leaves the one under it in force. */
export function overlay<T extends object>(under: T, over: Partial<T> | undefined): T {
  const given = Object.entries(over ?? {}).filter(([, value]) => value !== undefined);
  // Spreading would give each route's copy a hidden class of its own, which slows every read of it.
  return Object.fromEntries([...Object.entries(under), ...given]) as T;
}

const WITHOUT_BODY = { input: undefined, patchInput: undefined, isConflict: undefined };

type Declared = Readonly<Record<(typeof SCHEMA_NAMES)[number], Schema | undefined>>;

function readSchemas(definition: AnyDefinition): Declared {
  const read = (name: keyof Declared): Schema | undefined =>
    definition[name] === undefined ? undefined : naming(name, () => new Schema(name, definition[name]));
  return Object.fromEntries(SCHEMA_NAMES.map((name) => [name, read(name)])) as Declared;
}

/** A resource's plans, a method each. Making it finds every mistake in the definition. */
export class Plans {
  readonly definition: Plan["definition"];
  readonly entries: Entries;
  readonly #declared: Declared;
  readonly #cors: Plan["cors"];
  readonly #rules: BodyRules;
  readonly #plans = new Map<string, Plan>();

  constructor(own: AnyDefinition, appDefaults: AnyDefinition, rules: BodyRules) {
    checkDefinition(own);
    const defaults = IGNORES_DEFAULTS in own ? {} : appDefaults;
    const docs = defaults.docs && overlay(defaults.docs, own.docs);
    this.definition = Object.freeze(overlay(overlay(defaults, own), { docs })) as Plan["definition"];
    this.entries = prepareEntries(this.definition);
    checkWhole(this.definition, this.entries);
    const { cors } = this.definition;
    this.#declared = readSchemas(this.definition);
    this.#cors = cors && naming("cors", () => new CorsPolicy(cors));
    this.#rules = { ...rules, limits: overlay(overlay(rules.limits, defaults.limits), own.limits) };
  }

  /** Clients choose the method, so all that we do not know share one plan. */
  of(method: string): Plan {
    return this.#plans.get(method) ?? this.#add(KNOWN_METHODS.includes(method) ? method : "unknown");
  }

  #add(method: string): Plan {
    const plan = this.#plans.get(method) ?? this.#make(method);
    this.#plans.set(method, plan);
    return plan;
  }

  #make(method: string): Plan {
    const traits = traitsOf(method);
    // What a definition says about request bodies is not for a method that has none.
    const definition = takesBody(traits) ? this.definition : { ...this.definition, ...WITHOUT_BODY };
    const entries = takesBody(traits) ? this.entries : { ...this.entries, isConflict: DEFAULT_ENTRIES.isConflict };
    const { params, query, headers, input, patchInput, output, postOutput } = this.#declared;
    const isPatch = traits.performer === "patchTypesAccepted";
    const postReply = postOutput ?? (entries.allowedMethods.value?.includes("GET") === false ? output : undefined);
    const reply = processes(traits) ? postReply : deletes(traits) ? undefined : output;
    const { limits, codecs, spoolDir } = this.#rules;
    return {
      method,
      traits,
      definition,
      entries,
      accepted: isPatch
        ? entries.patchTypesAccepted
        : (takesBody(traits) ? entries : DEFAULT_ENTRIES).contentTypesAccepted,
      schemas: {
        params,
        query,
        headers,
        input: isPatch ? patchInput : takesBody(traits) ? input : undefined,
        output,
        reply,
      },
      cors: this.#cors,
      limits,
      codecs,
      spoolDir,
    };
  }
}
