import { type DecisionDescription, type EndingDescription, surveyGraph, surveyTable } from "../graph/engine/survey.ts";
import type { Limits } from "../http/limits.ts";
import { METHODS } from "../http/methods.ts";
import type { AnyDefinition } from "../resource/definition.ts";
import type { RoutedResource } from "./service.ts";

/** One method of a route. */
export interface OperationDescription {
  method: string;
  /** The decisions that folding has left, in order. */
  decisions: DecisionDescription[];
  /** Every way that the graph can end, by status. Callbacks can also halt, or throw. */
  endings: EndingDescription[];
}

/** A route. A list is `undefined` where a callback decides it anew for each request. */
export interface RouteDescription {
  /** Such as `/notes/:id`, with any prefixes. */
  route: string;
  /** With the app's `defaults` under it. */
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
}

function describeRoute({ route, plans }: RoutedResource): RouteDescription {
  const { allowedMethods, contentTypesProvided, contentTypesAccepted, patchTypesAccepted } = plans.entries;
  return {
    route,
    definition: plans.definition,
    limits: { ...plans.of("GET").limits },
    methods: allowedMethods.value?.slice(),
    provided: contentTypesProvided.value?.list.map(({ name }) => name),
    accepted: contentTypesAccepted.value?.list.map(({ type }) => type.text),
    patchAccepted: patchTypesAccepted.value?.list.map(({ type }) => type.text),
    operations: (allowedMethods.value ?? METHODS).map((method) => ({ method, ...surveyGraph(plans.of(method)) })),
  };
}

export function describeApp(resources: readonly RoutedResource[]): AppDescription {
  return { decisions: surveyTable(), routes: resources.map(describeRoute) };
}
