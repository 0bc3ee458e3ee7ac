import { naming } from "../../base/errors.ts";
import { isRecord } from "../../base/kinds.ts";
import { AMENDS_DEFAULTS, IGNORES_DEFAULTS } from "../../base/marks.ts";
import { overlay } from "../../base/overlay.ts";
import { PAGE_KEYS } from "../../base/paging.ts";
import type { BodyRules } from "../../content/request/body.ts";
import { CorsPolicy } from "../../http/cors.ts";
import { deletes, processes, traitsOf } from "../../http/methods.ts";
import type { Database } from "../context/database.ts";
import type { AnyDefinition } from "../define/definition.ts";
import { isMergePatch } from "../define/merge-patch.ts";
import { accessOf } from "./access.ts";
import { LISTABLE, unperformed } from "./answers.ts";
import { checkBlocks, checkMergePatch, checkPerformers } from "./block-checks.ts";
import { type AnyBlock, type AnyResource, methodsWithBlocks, patchBlockOf, splitBlocks } from "./blocks.ts";
import { checkDefinition, checkInputIsRead, isPerformed } from "./checks.ts";
import { DEFAULT_ENTRIES, type Entries, prepareEntries } from "./entries.ts";
import { groupsOf, originalOf, overlayDefinition, replacedLoader } from "./groups.ts";
import { checksOf, readGuardsOf, type Stack } from "./guards.ts";
import { type Layer, layerOf, repliesOf, replySchemaOf } from "./layers.ts";
import { readPaging } from "./paging.ts";
import { type Mounting, Tree } from "./parents.ts";
import { type Plan, REDIRECT, type Redirect } from "./plan.ts";
import { SCHEMA_NAMES, schemaOf } from "./readings.ts";
import { readDeprecated, readIdempotency, readLive } from "./settings.ts";

/** What all of an app's resources are compiled with. */
export interface Surroundings {
  readonly defaults: AnyDefinition;
  readonly rules: BodyRules;
  readonly database: Database | undefined;
  readonly knownMethods: ReadonlySet<string>;
  /** The routes that a resource is at, in whichever groups. */
  mountingsOf(resource: object): readonly Mounting[];
}

/** How a method was written, which only `app.describe()` tells. */
export interface Source {
  /** In the long form, with the defaults under it and the method's block over it. */
  readonly definition: AnyDefinition;
  readonly block: AnyBlock | undefined;
  /** The same of each parent, with its GET block beside it and not over it. */
  readonly parents: readonly Source[];
}

/** Whether a value is a function of the user's, or a table that has one. */
function holdsCallback(value: unknown): boolean {
  return (
    typeof value === "function" || (isRecord(value) && Object.values(value).some((one) => typeof one === "function"))
  );
}

function givenBy({ definition, action }: Layer, block: AnyBlock | undefined): Map<string, boolean> {
  const all = Object.entries({ ...definition, upgrade: block?.upgrade, paging: block?.paging, live: block?.live });
  const calls = (key: string, value: unknown): boolean =>
    holdsCallback(value) || key === "parents" || (key.endsWith("Accepted") && action !== undefined);
  return new Map(all.flatMap(([key, value]) => (value === undefined ? [] : [[key, calls(key, value)]])));
}

function providesJson({ contentTypesProvided }: Entries): boolean {
  return contentTypesProvided.value?.list.some(({ value }) => value.type?.syntax === "json") ?? false;
}

/** A resource's plans at one route, a method each. Making it finds every mistake in the definition. */
export class Plans {
  /** The resource with its defaults under it, and without its blocks. */
  readonly definition: AnyDefinition;
  readonly entries: Entries;
  readonly blocks: ReadonlyMap<string, AnyBlock>;
  /** What is allowed, but probably a mistake. */
  readonly warnings: readonly string[];
  /** Whoever wrote the `limits.concurrency` that is in force. */
  readonly #countedAs: object | undefined;
  readonly #stack: Stack;
  readonly #tree: Tree | undefined;
  readonly #mapErrors: readonly unknown[];
  readonly #cors: Plan["cors"];
  readonly #redirect: Plan["redirect"];
  readonly #surroundings: Surroundings;
  readonly #plans = new Map<string, Plan>();
  readonly #layers = new Map<Plan, Layer & Source>();

  constructor(mounting: Mounting, surroundings: Surroundings) {
    const written = mounting.resource as AnyResource;
    checkDefinition(written);
    checkBlocks(written);
    const { own, blocks } = splitBlocks(written);
    const isBare = IGNORES_DEFAULTS in written;
    const app = isBare ? {} : surroundings.defaults;
    const groups = groupsOf(written);
    const layers = [app, ...(isBare ? [] : groups), own];
    const merged = layers.reduce(overlayDefinition);
    const amend = (written as { [AMENDS_DEFAULTS]?: (merged: AnyDefinition) => AnyDefinition })[AMENDS_DEFAULTS];
    const definition = Object.freeze(amend?.(merged) ?? merged);
    const { cors, entityForbidden } = definition;
    const listed = blocks.size > 0 ? { ...definition, allowedMethods: undefined } : definition;
    // An entity's guard cannot be asked about one that is missing, so PUT would be a way around it.
    this.entries = {
      ...prepareEntries(listed, DEFAULT_ENTRIES, entityForbidden === undefined),
      ...(blocks.size > 0 && { allowedMethods: methodsWithBlocks(own, [...blocks.keys()]) }),
    };
    for (const name of SCHEMA_NAMES) schemaOf(definition, name);
    this.definition = definition;
    this.blocks = blocks;
    const counted = layers.findLast(({ limits }) => limits?.concurrency !== undefined);
    this.#countedAs = counted === own ? originalOf(written) : counted;
    this.#stack = { app, groups, own, merged: definition };
    const hasParents = Object.keys(own.parents ?? {}).length > 0;
    this.#tree = hasParents ? new Tree(mounting, surroundings.defaults, surroundings.mountingsOf) : undefined;
    this.#mapErrors = layers.map(({ mapError }) => mapError).reverse();
    this.#cors = cors && naming("cors", () => new CorsPolicy(cors));
    this.#redirect = (written as { [REDIRECT]?: Redirect })[REDIRECT];
    this.#surroundings = surroundings;
    this.warnings = [replacedLoader(groups, own) ?? [], this.#tree?.warnings ?? []].flat();
    this.#check();
  }

  #check(): void {
    const { definition, blocks } = this;
    const allowed = this.entries.allowedMethods.value;
    checkPerformers(this.#stack.own, blocks, allowed ?? LISTABLE);
    for (const method of allowed ?? blocks.keys()) {
      if (method === "HEAD" || method === "OPTIONS") continue;
      if (!isPerformed(this.of(method), blocks.has(method))) throw unperformed(method);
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
    return this.#plans.get(method) ?? this.#add(this.#surroundings.knownMethods.has(method) ? method : "unknown");
  }

  sourceOf(plan: Plan): Source {
    return this.#layers.get(plan) as Source;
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

  #make(method: string): Plan {
    const traits = traitsOf(method);
    const block = this.#blockOf(method);
    const isPatch = traits.performer === "patchTypesAccepted";
    const merges = isMergePatch(this.blocks.get(method));
    // A block that has renderers of its own renders with those.
    const rendersAsGet =
      !traits.safe && (block !== undefined || this.blocks.has("GET")) && block?.contentTypesProvided === undefined;
    const get = rendersAsGet || merges ? this.of("GET") : undefined;
    const base = { definition: this.definition, entries: this.entries, action: undefined };
    const layer = layerOf(method, base, this.#stack.own, block, get && this.#layers.get(get), merges);
    const { definition, entries } = layer;
    const blocks = (merges ? [this.blocks.get("GET"), block] : [block]) as (AnyDefinition | undefined)[];
    const access = accessOf(this.#stack, this.#tree, definition, blocks, block?.paging ? PAGE_KEYS : []);
    const readGuards = get && readGuardsOf(get.guards, access.guards);
    const accepted = isPatch ? entries.patchTypesAccepted : entries.contentTypesAccepted;
    const schemas = {
      params: schemaOf(definition, "params"),
      query: schemaOf(definition, "query"),
      headers: schemaOf(definition, "headers"),
      input: schemaOf(definition, isPatch ? "patchInput" : "input"),
      output: get === undefined ? schemaOf(definition, "output") : get.schemas.output,
      reply: replySchemaOf(traits, block, layer),
    };
    const { rules, database } = this.#surroundings;
    const { transaction, limits } = definition;
    const plan: Plan = {
      method,
      traits: deletes(traits) && accepted.given ? { ...traits, body: "optional" } : traits,
      isKnown: method !== "unknown" || this.#redirect !== undefined,
      entries,
      given: givenBy(layer, block),
      schemas,
      readings: access.readings,
      guards: access.guards,
      ancestors: access.ancestors,
      declaresParams: access.declaresParams,
      parents: access.parents,
      groupGuards: access.groupGuards,
      lenses: access.lenses,
      isGuarded: access.isGuarded,
      hasOneGuard:
        access.guards.length === 1 &&
        (this.#tree ?? readGuards ?? checksOf(access.guards).find(({ lens }) => lens)) === undefined,
      cors: this.#cors,
      sameOrigin: this.#tree?.sameOrigin || definition.sameOrigin,
      countedAs: block?.limits?.concurrency === undefined ? this.#countedAs : block,
      performer: block?.handle !== undefined ? "handle" : processes(traits) ? "contentTypesAccepted" : traits.performer,
      handled: block?.handle === undefined ? undefined : { providesJson: providesJson(entries) },
      accepted,
      showsAccepted: block?.patchTypesAccepted === undefined,
      action: layer.action,
      upgrade: block?.upgrade as Plan["upgrade"],
      redirect: this.#redirect,
      replies: repliesOf(traits, block, definition, schemas, get),
      read: get && {
        types: get.entries.contentTypesProvided,
        query: get.schemas.query,
        headers: get.schemas.headers,
        handled: get.handled,
        paging: get.paging,
        guards: readGuards,
      },
      isMergePatch: merges,
      lockKey: definition.lockKey as Plan["lockKey"],
      alwaysLocks: !processes(traits) && isMergePatch(this.blocks.get("PATCH")),
      database: traits.safe || transaction === false ? undefined : database,
      transaction: (transaction || undefined) as Plan["transaction"],
      idempotency: traits.safe ? undefined : readIdempotency(definition.idempotency),
      reusesBodies: definition.reuseBodies === true && traits.servesRanges,
      paging: naming("paging", () => readPaging(block?.paging, schemas)),
      live: naming("live", () => readLive(block?.live, entries.contentTypesProvided)),
      mapErrors: [...new Set([block?.mapError, ...this.#mapErrors])].filter(Boolean) as Plan["mapErrors"],
      renderProblem: definition.renderProblem as Plan["renderProblem"],
      problemType: definition.problemOutput?.type,
      deprecation: readDeprecated(definition.deprecated),
      limits: limits === undefined ? rules.limits : overlay(rules.limits, limits),
      codecs: rules.codecs,
      spoolDir: rules.spoolDir,
    };
    this.#layers.set(plan, { ...layer, block, parents: this.#tree?.sources ?? [] });
    return plan;
  }
}
