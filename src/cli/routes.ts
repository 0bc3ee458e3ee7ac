import type { OperationDescription, RouteDescription } from "../index.ts";
import { type Command, columns } from "./command.ts";

/** HEAD is implied by GET, and OPTIONS always, so they are left out unless there is nothing else. */
export function mainOperations({ operations }: RouteDescription): OperationDescription[] {
  const hasGet = operations.some(({ method }) => method === "GET");
  const main = operations.filter(({ method }) => method !== "OPTIONS" && !(hasGet && method === "HEAD"));
  return main.length > 0 ? main : operations;
}

function typesOf(types: string[] | undefined): string {
  return types === undefined ? "(callback)" : types.join(", ") || "-";
}

function providedBy({ provided, statuses }: OperationDescription): string {
  if (!statuses.includes(101)) return typesOf(provided);
  return provided?.length === 0 ? "(WebSocket)" : `${typesOf(provided)}, (WebSocket)`;
}

function rowsOf(route: RouteDescription): string[][] {
  return mainOperations(route).map((operation) => [
    route.route,
    // A block allows its method, whatever `allowedMethods` says.
    route.methods === undefined && operation.block === undefined ? `${operation.method}?` : operation.method,
    typesOf(operation.accepted),
    providedBy(operation),
    operation.statuses.join(" "),
  ]);
}

export const routes: Command = {
  summary: "List the routes, with their methods, media types and the statuses that they can send.",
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
