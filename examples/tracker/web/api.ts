import { MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";
import { createClient, ProblemError } from "pointsman/client";
import { createQueries } from "pointsman/tanstack";
import type { routes } from "../app.ts";

export const statusOf = (error: unknown) => (error instanceof ProblemError ? error.problem.status : undefined);

/** Any call may be the first to learn that the session has ended. */
function onError(error: unknown): void {
  const { queryKey } = whoAmI;
  if (statusOf(error) === 401 && queryClient.getQueryState(queryKey)?.status === "success")
    queryClient.invalidateQueries({ queryKey }, { cancelRefetch: false });
}

export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({ onError }),
  mutationCache: new MutationCache({ onError }),
  // By default a write made offline would wait in silence, and be lost with its tab.
  defaultOptions: { mutations: { networkMode: "always" } },
});

export const api = createClient<typeof routes>(`${location.origin}/api`);
export const queries = createQueries(api, queryClient);
export const whoAmI = queries.get("/auth/token");

export const ISSUES = "/orgs/:org/projects/:project/issues";
export const ISSUE = `${ISSUES}/:number`;

export type InProject = { org: string; project: string };
export type InIssue = InProject & { number: number };

export const projectPath = ({ org, project }: InProject) => `/orgs/${org}/projects/${project}`;
export const issuePath = (params: InIssue) => `${projectPath(params)}/issues/${params.number}`;
