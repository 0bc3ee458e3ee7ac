import type { OperationDescription, RouteDescription } from "../index.ts";
import { type Command, columns } from "./command.ts";

/** HEAD goes without saying beside GET, and OPTIONS always, unless it is all that there is. */
export function mainOperations({ operations }: RouteDescription): OperationDescription[] {
  const hasGet = operations.some(({ method }) => method === "GET");
  const main = operations.filter(({ method }) => method !== "OPTIONS" && !(hasGet && method === "HEAD"));
  return main.length > 0 ? main : operations;
}

function typesOf(types: string[] | undefined): string {
  return types === undefined ? "(callback)" : types.join(", ") || "-";
}

function rowsOf(route: RouteDescription): string[][] {
  const accepted: Record<string, string> = {
    POST: typesOf(route.accepted),
    PUT: typesOf(route.accepted),
    PATCH: typesOf(route.patchAccepted),
  };
  return mainOperations(route).map(({ method, endings }) => [
    route.route,
    route.methods === undefined ? `${method}?` : method,
    accepted[method] ?? "-",
    typesOf(route.provided),
    [...new Set(endings.filter(({ common }) => !common).map(({ status }) => status))].join(" "),
  ]);
}

export const routes: Command = {
  summary: "List the routes, with their methods, media types and reachable statuses.",
  operands: [],
  options: {},
  example: "pointsman routes app.js",
  prepare: () => (app) => {
    const all = app.describe().routes;
    const lines = columns([["ROUTE", "METHOD", "ACCEPTS", "PROVIDES", "STATUSES"], ...all.flatMap(rowsOf)]);
    if (all.some(({ methods }) => methods === undefined)) lines.push("", "? A callback decides whether it is allowed.");
    return `${lines.join("\n")}\n`;
  },
};
