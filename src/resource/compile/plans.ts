import { naming } from "../../base/errors.ts";
import { ignore } from "../../base/eventual.ts";
import { AMENDS_DEFAULTS, IGNORES_DEFAULTS } from "../../base/marks.ts";
import type { BodyRules } from "../../content/request/body.ts";
import { Schema } from "../../content/schema/schema.ts";
import { CorsPolicy } from "../../http/cors.ts";
import { deletes, type MethodTraits, processes, takesBody, traitsOf } from "../../http/methods.ts";
import type { AnyDefinition } from "../define/definition.ts";
import { readIdempotency } from "../define/idempotency.ts";
import { LISTABLE } from "./answers.ts";
import { checkBlocks, checkMergePatch, checkPerformers } from "./block-checks.ts";
import {
  type AnyBlock,
  type AnyResource,
  isMergePatch,
  longFormOf,
  methodsWithBlocks,
  patchBlockOf,
  splitBlocks,
} from "./blocks.ts";
import { checkDefinition, checkInputIsRead, isPerformed, type SCHEMA_NAMES, unperformed } from "./checks.ts";
import { DEFAULT_ENTRIES, type Entries, prepare, prepareEntries } from "./entries.ts";
import { groupsOf, layersOf, overlayDefinition } from "./groups.ts";
import { type Guard, guardEntries, guardOf, joinGuards, readGuardOf } from "./guards.ts";
import { overlay, type Plan, REDIRECT, type Redirect } from "./plan.ts";

type Declared = Readonly<Record<(typeof SCHEMA_NAMES)[number], Schema | undefined>>;

function readSchemas(definition: AnyDefinition, under?: Declared): Declared {
  const read = (name: keyof Declared): Schema | undefined =>
    definition[name] === undefined ? under?.[name] : naming(name, () => Schema.of(name, definition[name]));
  return {
    params: read("params"),
    query: read("query"),
    headers: read("headers"),
    input: read("input"),
    patchInput: read("patchInput"),
    output: read("output"),
    postOutput: read("postOutput"),
  };
}

/** What a resource says about request bodies is for POST, PUT and PATCH, and what it says of POST is for no other. */
const FOR_BODIES = ["input", "patchInput", "contentTypesAccepted", "isConflict", "postAction", "postOutput"] as const;

/** A write takes these from GET's block, so that it negotiates and renders as GET does. */
const REPRESENTATION = [
  "contentTypesProvided",
  "languagesProvided",
  "charsetsProvided",
  "encodingsProvided",
  "variances",
  "expires",
  "cacheControl",
] as const;

/** A definition that has been read. */
interface Layer {
  definition: AnyDefinition;
  entries: Entries;
  declared: Declared;
}

function without({ definition, entries, declared }: Layer, keys: readonly (keyof AnyDefinition)[]): Layer {
  const given = keys.filter((key) => definition[key] !== undefined);
  if (given.length === 0) return { definition, entries, declared };
  const reset = <T extends object>(record: T, defaults?: T): T => ({
    ...record,
    ...Object.fromEntries(given.flatMap((key) => (key in record ? [[key, defaults?.[key as keyof T]]] : []))),
  });
  return { definition: reset(definition), entries: reset(entries, DEFAULT_ENTRIES), declared: reset(declared) };
}

function providesJson({ contentTypesProvided }: Entries): boolean {
  return contentTypesProvided.value?.list.some(({ value }) => value.type?.syntax === "json") ?? false;
}

const JSON_REPLIES = prepare("contentTypesProvided", { "application/json": ignore }, false);

/** A resource's plans, a method each. Making it finds every mistake in the definition. */
export class Plans {
  /** The resource with its defaults under it, and without its blocks. */
  readonly definition: Plan["definition"];
  readonly entries: Entries;
  readonly blocks: ReadonlyMap<string, AnyBlock>;
  readonly #own: AnyDefinition;
  readonly #base: Layer;
  readonly #guards: ReturnType<typeof layersOf>;
  readonly #cors: Plan["cors"];
  readonly #redirect: Plan["redirect"];
  readonly #rules: BodyRules;
  readonly #knownMethods: ReadonlySet<string>;
  readonly #plans = new Map<string, Plan>();

  constructor(written: AnyResource, appDefaults: AnyDefinition, rules: BodyRules, knownMethods: ReadonlySet<string>) {
    checkDefinition(written);
    checkBlocks(written);
    const { own, blocks } = splitBlocks(written);
    const isBare = IGNORES_DEFAULTS in written;
    const app = isBare ? {} : appDefaults;
    const groups = groupsOf(written);
    const merged = [...(isBare ? [] : groups), own].reduce(overlayDefinition, app);
    const amend = (written as { [AMENDS_DEFAULTS]?: (merged: AnyDefinition) => AnyDefinition })[AMENDS_DEFAULTS];
    const definition = Object.freeze(amend?.(merged) ?? merged) as Plan["definition"];
    const { isAuthorized, forbidden, entityForbidden, ...unguarded } = definition;
    // An entity's guard cannot be asked about one that is missing, so PUT would be a way around it.
    const entries = {
      ...prepareEntries(
        blocks.size > 0 ? { ...unguarded, allowedMethods: undefined } : unguarded,
        DEFAULT_ENTRIES,
        entityForbidden === undefined,
      ),
      ...(blocks.size > 0 && { allowedMethods: methodsWithBlocks(own, [...blocks.keys()]) }),
    };
    const { cors } = definition;
    this.definition = definition;
    this.entries = entries;
    this.blocks = blocks;
    this.#own = own;
    this.#base = { definition, entries, declared: readSchemas(definition) };
    this.#guards = layersOf(app, groups, own);
    this.#cors = cors && naming("cors", () => new CorsPolicy(cors));
    this.#redirect = (written as { [REDIRECT]?: Redirect })[REDIRECT];
    this.#rules = rules;
    this.#knownMethods = knownMethods;
    this.#check();
  }

  #check(): void {
    const { definition, blocks } = this;
    const allowed = this.entries.allowedMethods.value;
    checkPerformers(this.#own, blocks, allowed ?? LISTABLE);
    for (const method of allowed ?? blocks.keys()) {
      if (method !== "HEAD" && method !== "OPTIONS" && !isPerformed(this.of(method))) throw unperformed(method);
    }
    if (definition.input !== undefined) checkInputIsRead("input", [this.of("PUT"), this.of("POST")]);
    if (definition.patchInput !== undefined) checkInputIsRead("patchInput", [this.of("PATCH")]);
    for (const [method, { input }] of blocks) {
      if (input !== undefined) naming(method, () => checkInputIsRead("input", [this.of(method)]));
    }
    if (isMergePatch(blocks.get("PATCH"))) naming("PATCH", checkMergePatch, this.of("PATCH"));
  }

  /** Clients choose the method, so all that the app does not know share one plan. */
  of(method: string): Plan {
    return this.#plans.get(method) ?? this.#add(this.#knownMethods.has(method) ? method : "unknown");
  }

  #add(method: string): Plan {
    const make = (): Plan => this.#make(method);
    const plan = this.#plans.get(method) ?? (this.blocks.has(method) ? naming(method, make) : make());
    this.#plans.set(method, plan);
    return plan;
  }

  #blockOf(method: string): AnyBlock | undefined {
    const block = this.blocks.get(method === "HEAD" ? "GET" : method);
    return isMergePatch(block) ? patchBlockOf(this.blocks.get("PUT") as AnyBlock, this.definition) : block;
  }

  #guardsOf(...blocks: (AnyBlock | undefined)[]): Guard[] {
    const { outer, inner } = this.#guards;
    return joinGuards(blocks.flatMap((block) => [...outer, guardOf(inner, (block ?? {}) as AnyDefinition)]));
  }

  /** What a method's block lies over. */
  #under(method: string, block: AnyBlock | undefined, get: Plan | undefined): Layer {
    const traits = traitsOf(method);
    const inheritsBodies = !traits.safe && takesBody(traits) && LISTABLE.includes(method);
    let layer = without(this.#base, inheritsBodies ? [] : FOR_BODIES);
    // `handle` replaces a performer from the defaults, as any entry does.
    if (block?.handle !== undefined && this.#own.postAction === undefined) layer = without(layer, ["postAction"]);
    if (isMergePatch(this.blocks.get(method))) layer = without(layer, ["lockKey"]);
    if (get === undefined) return layer;
    const shared = REPRESENTATION.filter((key) => get.entries[key] !== layer.entries[key]);
    const from = <T extends object>(record: T): object =>
      Object.fromEntries(shared.map((key) => [key, record[key as keyof T]]));
    return {
      ...layer,
      definition: { ...layer.definition, ...from(get.definition) },
      entries: { ...layer.entries, ...from(get.entries) },
    };
  }

  #make(method: string): Plan {
    const written = traitsOf(method);
    const block = this.#blockOf(method);
    const isPatch = written.performer === "patchTypesAccepted";
    const merges = isMergePatch(this.blocks.get(method));
    // A block that has renderers of its own renders with those.
    const rendersAsGet =
      !written.safe && (block !== undefined || this.blocks.has("GET")) && block?.contentTypesProvided === undefined;
    const get = rendersAsGet || merges ? this.of("GET") : undefined;
    const under = this.#under(method, block, get);
    const long = block && longFormOf(method, block, under.definition[isPatch ? "patchInput" : "input"]);
    const guards = merges ? this.#guardsOf(get?.block, block) : this.#guardsOf(block);
    const { isAuthorized, forbidden, entityForbidden, ...unguarded } = long?.definition ?? {};
    const entries = { ...prepareEntries(unguarded, under.entries, block === undefined), ...guardEntries(guards) };
    if (long !== undefined && !written.safe && !entries.contentTypesProvided.given)
      entries.contentTypesProvided = JSON_REPLIES;
    const definition = (
      long ? overlayDefinition(under.definition, long.definition) : under.definition
    ) as Plan["definition"];
    const declared = long ? readSchemas(long.definition, under.declared) : under.declared;
    const accepted = isPatch ? entries.patchTypesAccepted : entries.contentTypesAccepted;
    const { codecs, spoolDir, limits } = this.#rules;
    return {
      method,
      traits: deletes(written) && accepted.given ? { ...written, body: "optional" } : written,
      isKnown: method !== "unknown" || this.#redirect !== undefined,
      definition,
      entries,
      accepted,
      schemas: {
        params: declared.params,
        query: declared.query,
        headers: declared.headers,
        input: isPatch ? declared.patchInput : declared.input,
        output: get === undefined ? declared.output : get.schemas.output,
        reply: this.#replySchema(written, block, declared),
      },
      cors: this.#cors,
      guards,
      redirect: this.#redirect,
      idempotency: written.safe ? undefined : readIdempotency(definition.idempotency),
      block,
      action: long?.action,
      handled: block?.handle === undefined ? undefined : { providesJson: providesJson(entries) },
      read: get && {
        types: get.entries.contentTypesProvided,
        query: get.schemas.query,
        headers: get.schemas.headers,
        handled: get.handled,
        admits: readGuardOf(get.guards, guards),
      },
      isMergePatch: merges,
      alwaysLocks: !processes(written) && isMergePatch(this.blocks.get("PATCH")),
      limits: definition.limits === undefined ? limits : overlay(limits, definition.limits),
      codecs,
      spoolDir,
    };
  }

  /** In a block, `output` covers every reply. Outside one it does not cover DELETE's, nor POST's beside GET. */
  #replySchema(
    traits: MethodTraits,
    block: AnyBlock | undefined,
    { output, postOutput }: Declared,
  ): Schema | undefined {
    if (block !== undefined) return processes(traits) && block.output === undefined ? (postOutput ?? output) : output;
    if (!processes(traits)) return deletes(traits) ? undefined : output;
    return postOutput ?? (this.entries.allowedMethods.value?.includes("GET") === false ? output : undefined);
  }
}
