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

/** An `isAuthorized` that several levels name is asked once. A function that is written in place has its key as its name. */
function guardsOf({ checks }: OperationDescription): string {
  const isRepeat = ({ key, value }: (typeof checks)[number], index: number): boolean =>
    key === "isAuthorized" && checks.slice(0, index).some((other) => other.key === key && other.value === value);
  const words = checks.flatMap((check, index) => {
    const { key, value, parent } = check;
    const name = typeof value === "function" ? value.name : String(value);
    const entry = parent === undefined ? key : `${parent}.${key}`;
    return isRepeat(check, index) ? [] : name === "" || name === key ? entry : `${entry}(${name})`;
  });
  return words.join(" ") || "-";
}

function rowsOf(route: RouteDescription): string[][] {
  return mainOperations(route).map((operation) => [
    route.route,
    operation.isAlwaysAllowed ? operation.method : `${operation.method}?`,
    typesOf(operation.accepted),
    providedBy(operation),
    operation.statuses.join(" "),
    guardsOf(operation),
  ]);
}

export const routes: Command = {
  summary: "List the routes, with their methods, media types, statuses and guards.",
  operands: [],
  options: {},
  example: "pointsman routes app.js",
  prepare: () => (app) => {
    const all = app.describe().routes;
    const lines = columns([["ROUTE", "METHOD", "ACCEPTS", "PROVIDES", "STATUSES", "GUARDS"], ...all.flatMap(rowsOf)]);
    if (all.some(({ methods }) => methods === undefined)) lines.push("", "? A callback decides whether it is allowed.");
    return `${lines.join("\n")}\n`;
  },
};
