import type { StandardSchemaV1 } from "@standard-schema/spec";
import { ADMITS_VISITORS } from "../base/marks.ts";
import { mayReturnUpdated, statusesOf } from "../graph/engine/successes.ts";
import { type DecisionDescription, type EndingDescription, surveyGraph, surveyTable } from "../graph/engine/survey.ts";
import type { Limits } from "../http/limits.ts";
import type { Segment } from "../http/patterns.ts";
import { LISTABLE } from "../resource/compile/answers.ts";
import type { AnyBlock } from "../resource/compile/blocks.ts";
import type { Entries } from "../resource/compile/entries.ts";
import type { Guard, Plan, Schemas } from "../resource/compile/plan.ts";
import type { Source } from "../resource/compile/plans.ts";
import type { AnyDefinition } from "../resource/define/definition.ts";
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
  guards: { isAuthorized: unknown; forbidden: unknown[]; entityForbidden: unknown[]; isOptional: boolean }[];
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
  return entry.value?.list.map(({ type }) => type.text);
}

function describeGuard({ isAuthorized, forbidden, entityForbidden }: Guard): OperationDescription["guards"][number] {
  const written = isAuthorized?.written;
  return {
    isAuthorized: written,
    forbidden: forbidden.map((check) => check.written),
    entityForbidden: entityForbidden.map((check) => check.written),
    isOptional: typeof written === "function" && ADMITS_VISITORS in written,
  };
}

function describeOperation(plan: Plan, { definition, block }: Source): OperationDescription {
  const { method, isMergePatch, entries, schemas, guards, read } = plan;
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
      describeOperation(plans.of(method), plans.sourceOf(plans.of(method))),
    ),
  };
}

export function describeApp({ resources, basePath, sendsIds }: Service): AppDescription {
  return { decisions: surveyTable(), routes: resources.map(describeRoute), basePath, requestId: sendsIds };
}
