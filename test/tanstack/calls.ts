// Compiled with declarations, never run.
import {
  QueryClient,
  useInfiniteQuery,
  useMutation,
  useQuery,
  useSuspenseInfiniteQuery,
  useSuspenseQuery,
} from "@tanstack/react-query";
import { type Problem, ProblemError } from "pointsman/client";
import { createQueries } from "pointsman/tanstack";
import { api } from "../types/client.ts";
import { type Sent as Issue, api as treeApi } from "../types/client-trees.ts";
import { is } from "../types/is.ts";

type Sent = { id: number; title: string; likes: number; at: string; size?: string | undefined };

const queryClient = new QueryClient();
export const queries = createQueries(api, queryClient);
const params = { id: 1 };

export const note = queries.get("/v1/notes/:id", { params });
export const save = queries.put("/v1/notes/:id");

export const useNote = () => useQuery(note);
export const useSave = () => useMutation(save);

export function useAll() {
  const { data, error } = useQuery(note);
  is<Sent | undefined>()(data);
  if (error?.problem.type === "/taken") is<number>()(error.problem.by);
  is<Sent>()(useSuspenseQuery(note).data);
  is<string | undefined>()(useQuery({ ...note, select: (one) => one.title, enabled: false }).data);
  is<Sent | undefined>()(queryClient.getQueryData(note.queryKey));
  queryClient.setQueryData(note.queryKey, (old) => old && { ...old, likes: old.likes + 1 });

  const mutation = useMutation({
    ...save,
    onMutate: ({ input }) => ({ title: input.title }),
    onError({ problem }, _, before) {
      if (problem.type === "/taken") is<number>()(problem.by);
      is<string | undefined>()(before?.title);
    },
  });
  mutation.mutate({ params, input: { title: "" }, ifMatch: '"1"' });
  is<Sent | undefined>()(mutation.data);
  const plain = useMutation(save);
  if (plain.error?.problem.type === "/taken") is<number>()(plain.error.problem.by);
  useMutation(queries.post("/mixed")).mutate();

  // @ts-expect-error
  mutation.mutate({ params, input: { titel: "" } });
  // @ts-expect-error
  mutation.mutate();
  // @ts-expect-error
  queries.get("/v1/notes/:id");
  // @ts-expect-error
  queries.post("/v1/notes/:id");
  // @ts-expect-error
  error?.problem.by;

  const general: [Problem | undefined, ProblemError | null] = [error?.problem, error];
  const thrown: unknown = general;
  if (thrown instanceof ProblemError) is<Problem>()(thrown.problem);
}

const tree = createQueries(treeApi, queryClient);
const where = { params: { org: "tea", project: 1 } } as const;
export const issues = tree.list("/:org/:project/issues", { ...where, sort: "newest" });
export const useIssues = () => useInfiniteQuery(issues);

export function useTree() {
  const { data, error } = useIssues();
  is<Issue[][] | undefined>()(data?.pages);
  if (error?.problem.type === "/suspended") is<number>()(error.problem.days);
  is<Issue[][] | undefined>()(queryClient.getQueryData(issues.queryKey)?.pages);
  is<Issue[]>()(useSuspenseInfiniteQuery({ ...issues, select: ({ pages }) => pages.flat() }).data);
  is<Issue[] | undefined>()(useQuery(tree.watch("/:org/:project/issues", where)).data);

  // @ts-expect-error
  tree.list("/:org/:project/issues", { ...where, sort: "none" });
  // @ts-expect-error
  tree.watch("/off");
}
