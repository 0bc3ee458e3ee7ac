import type { StandardSchemaV1 } from "@standard-schema/spec";
import { mayReturnUpdated, statusesOf } from "../graph/engine/successes.ts";
import { type DecisionDescription, type EndingDescription, surveyGraph, surveyTable } from "../graph/engine/survey.ts";
import { etagFromBody } from "../http/etags.ts";
import type { Limits } from "../http/limits.ts";
import type { Segment } from "../http/patterns.ts";
import { LISTABLE } from "../resource/compile/answers.ts";
import type { AnyBlock } from "../resource/compile/blocks.ts";
import type { Entries } from "../resource/compile/entries.ts";
import type { Place, Plan, Reading, Schemas } from "../resource/compile/plan.ts";
import type { Source } from "../resource/compile/plans.ts";
import type { AnyDefinition } from "../resource/define/definition.ts";
import type { Docs } from "../resource/define/docs.ts";
import {
  callbacksOf,
  checksOf,
  describeGuard,
  docsOf,
  errorsOf,
  type GuardDescription,
  labelsOf,
  type Part,
  type UseDescription,
} from "./describe-code.ts";
import type { RoutedResource, Service } from "./service.ts";

/** One method of a route. */
export interface OperationDescription {
  method: string;
  /** The decisions that a request to it can meet, in order. Those with a constant answer are left out. */
  decisions: DecisionDescription[];
  /** Every way that the graph can end, by status. Callbacks can also halt, or throw. */
  endings: EndingDescription[];
  /** The statuses of the endings that are not `common`. A block's `success` narrows those of a successful write. */
  statuses: number[];
  /** Whether it is a write that may return `updated`, as far as its definition tells. */
  mayReturnUpdated: boolean;
  /** The resource in the long form, with the defaults under it and this method's block over it. */
  definition: AnyDefinition;
  /** The method's block as it was written. For `mergePatch`, it is a block made from PUT's. */
  block: AnyBlock | undefined;
  isMergePatch: boolean;
  /** The media types of its response and of its request body. `undefined` where a callback lists them. */
  provided: string[] | undefined;
  accepted: string[] | undefined;
  /** For a write: the media types that `updated` renders. */
  rendered: string[] | undefined;
  /** `input` checks the request body, `output` what a renderer returns, and `reply` any other body. */
  schemas: Partial<Record<keyof Schemas, StandardSchemaV1>>;
  /** Each `isAuthorized` that is asked, the outermost first, with the checks that see its principal. */
  guards: GuardDescription[];
  /** Its parents and theirs, the outermost first, each with the guards and the `docs` of its GET. */
  parents: { name: string; guards: GuardDescription[]; docs: Docs[] }[];
  /** All that can refuse a caller, in the order of asking: that of its groups, of its parents, and its own. */
  checks: UseDescription[];
  /** Every function and schema that it runs, in order. */
  callbacks: UseDescription[];
  /** The schemas that a request's params, query and headers must fit, the outermost first. */
  parameters: { place: Place; schema: StandardSchemaV1; label: string }[];
  /** The key that each part has in the author's code, such as `PUT: input`, for messages. */
  labels: Record<Part, string>;
  /** The keys that have a value, such as `generateETag`. */
  given: string[];
  /** The `docs` that apply to it, the weakest first. */
  docs: Docs[];
  /** The problem types that it declares, with those of its parents. */
  errors: NonNullable<AnyDefinition["errors"]>;
  /** Whether it is allowed for every request, and whether anything would do its work. */
  isAlwaysAllowed: boolean;
  isPerformed: boolean;
  /** What `handle` gives, where the method has one. */
  handles: "items" | "data" | undefined;
  /** The statuses that its replies declare, whether `schemas.reply` covers a 202, and whether `cacheControl` covers them. */
  replies: Pick<Plan["replies"], "statuses" | "checksAll" | "isCached">;
  /** `undefined` where a callback lists them. */
  languages: string[] | undefined;
  hasETagFromBody: boolean;
  requiresKey: boolean;
  /** What `renderProblem` makes, where that is declared. */
  problemOutput: AnyDefinition["problemOutput"];
  /** The names of the sorts, the default first, and the sizes. For a write, it is the paging of what `updated` renders. */
  paging: { sorts: string[]; size: number; maxSize: number } | undefined;
  /** The media type of a watch's events, if it is live. */
  live: string | undefined;
  /** The values of the headers that say that it is deprecated. */
  deprecation: Plan["deprecation"];
}

/** A route. A list is `undefined` where a callback decides it anew for each request. */
export interface RouteDescription {
  /** Such as `/notes/:id`, with any prefixes. */
  route: string;
  /** The route, step by step. */
  segments: Segment[];
  /** With the defaults under it, and without its blocks. */
  definition: AnyDefinition;
  limits: Limits;
  /** With HEAD and OPTIONS. */
  methods: string[] | undefined;
  provided: string[] | undefined;
  accepted: string[] | undefined;
  patchAccepted: string[] | undefined;
  /** One for each of `methods`, or for every method where those are not known. */
  operations: OperationDescription[];
}

/** A built app as data. It is a copy: changing it changes nothing. */
export interface AppDescription {
  /** The whole graph, in order, from its start. */
  decisions: DecisionDescription[];
  routes: RouteDescription[];
  /** The option of that name, or `""`. */
  basePath: string;
  /** Whether responses have `X-Request-Id`. */
  requestId: boolean;
}

function providedBy(entry: Entries["contentTypesProvided"]): string[] | undefined {
  return entry.value?.list.map(({ name }) => name);
}

function acceptedBy(entry: Plan["accepted"]): string[] | undefined {
  return (entry.value ?? entry.foreseen)?.list.map(({ type }) => type.text);
}

/** A parent's `query` reads nothing of the request. */
function parametersOf(plan: Plan, labels: Record<Part, string>): OperationDescription["parameters"] {
  const labelled = (
    readings: readonly Reading[],
    label: (place: Place) => string,
  ): OperationDescription["parameters"] =>
    readings.flatMap(({ place, schema, isBlank }) =>
      isBlank ? [] : { place, schema: schema.source, label: label(place) },
    );
  const all = [
    ...plan.lenses.flatMap(({ readings }) => labelled(readings, (place) => `withDefaults: ${place}`)),
    ...plan.parents.flatMap(({ readings, names }) => labelled(readings, (place) => `${names[0]}.${place}`)),
    ...labelled(plan.readings, (place) => labels[place]),
  ];
  return all.filter(
    (one, at) => at === all.findLastIndex(({ place, schema }) => place === one.place && schema === one.schema),
  );
}

function handlingOf({ block }: Source): OperationDescription["handles"] {
  if (block?.handle === undefined) return undefined;
  return Object.prototype.toString.call(block.handle) === "[object AsyncGeneratorFunction]" ? "items" : "data";
}

const PERFORMERS: Readonly<Record<string, readonly string[]>> = {
  POST: ["contentTypesAccepted", "postAction"],
  PUT: ["contentTypesAccepted"],
  PATCH: ["patchTypesAccepted"],
  DELETE: ["deleteResource"],
};

function describeOperation(plan: Plan, plans: RoutedResource["plans"]): OperationDescription {
  const { method, isMergePatch, entries, schemas, guards, read, given, replies } = plan;
  const source = plans.sourceOf(plan);
  const { definition, block } = source;
  const labels = labelsOf(plan, source);
  const paging = plan.paging ?? read?.paging;
  const { decisions, endings } = surveyGraph(plan);
  return {
    method,
    decisions,
    endings,
    statuses: statusesOf(plan, decisions, endings),
    mayReturnUpdated: mayReturnUpdated(plan),
    definition,
    block,
    isMergePatch,
    provided: providedBy(entries.contentTypesProvided),
    accepted: acceptedBy(plan.accepted),
    rendered: providedBy(read?.types ?? entries.contentTypesProvided),
    schemas: Object.fromEntries(Object.entries(schemas).map(([key, schema]) => [key, schema?.source])),
    guards: guards.map(describeGuard),
    parents: plan.parents.map((parent, index) => ({
      name: parent.names[0] as string,
      guards: parent.guards.map(describeGuard),
      docs: docsOf("GET", source.parents[index] as Source),
    })),
    checks: checksOf(plan, source),
    callbacks: callbacksOf(plan, source, decisions),
    parameters: parametersOf(plan, labels),
    labels,
    given: [...given.keys()],
    docs: docsOf(method, source, isMergePatch),
    errors: errorsOf(plans.definition, source),
    isAlwaysAllowed: block !== undefined || entries.allowedMethods.constant,
    isPerformed: block !== undefined || method === "GET" || (PERFORMERS[method] ?? []).some((key) => given.has(key)),
    handles: handlingOf(source),
    replies: { statuses: replies.statuses?.slice(), checksAll: replies.checksAll, isCached: replies.isCached },
    languages: entries.languagesProvided.value?.list.map(({ name }) => name),
    hasETagFromBody: definition.generateETag === etagFromBody,
    requiresKey: plan.idempotency?.required ?? false,
    problemOutput: plan.renderProblem && definition.problemOutput,
    paging: paging && { sorts: paging.sorts.map(({ sort }) => sort), size: paging.size, maxSize: paging.maxSize },
    live: plan.live?.type,
    deprecation: plan.deprecation && { ...plan.deprecation },
  };
}

function describeRoute({ route, segments, plans }: RoutedResource): RouteDescription {
  const get = plans.of("GET");
  const methods = get.redirect === undefined ? plans.entries.allowedMethods.value : LISTABLE;
  const withBody = (...names: string[]): Plan =>
    plans.of(names.find((name) => methods?.includes(name)) ?? (names[0] as string));
  return {
    route,
    segments: structuredClone([...segments]),
    definition: plans.definition,
    limits: { ...plans.of("OPTIONS").limits },
    methods: methods?.slice(),
    provided: providedBy(get.entries.contentTypesProvided),
    accepted: acceptedBy(withBody("PUT", "POST").accepted),
    patchAccepted: acceptedBy(plans.of("PATCH").accepted),
    operations: [...new Set(methods ?? [...LISTABLE, ...plans.blocks.keys()])].map((method) =>
      describeOperation(plans.of(method), plans),
    ),
  };
}

export function describeApp({ resources, basePath, sendsIds }: Service): AppDescription {
  return { decisions: surveyTable(), routes: resources.map(describeRoute), basePath, requestId: sendsIds };
}
