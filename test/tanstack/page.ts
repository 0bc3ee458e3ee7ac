// A React page with a paged list, a watched note and an optimistic edit. browser.test.ts bundles it.
import {
  QueryClient,
  QueryClientProvider,
  useInfiniteQuery,
  useMutation,
  useSuspenseQuery,
} from "@tanstack/react-query";
import { createClient } from "pointsman/client";
import { createQueries } from "pointsman/tanstack";
import { createElement as h, StrictMode, Suspense, useState } from "react";
import { createRoot } from "react-dom/client";

const queryClient = new QueryClient();
const queries = createQueries(createClient(""), queryClient);

const button = (label, onClick) => h("button", { type: "button", onClick }, label);

function Detail({ id }) {
  const note = queries.watch("/notes/:id", { params: { id } });
  const { data, error } = useSuspenseQuery(note);
  const save = useMutation({
    ...queries.put("/notes/:id"),
    onMutate: ({ input }) => queryClient.setQueryData(note.queryKey, { ...data, ...input }),
    onError: () => queries.invalidate(`/notes/${id}`),
  });
  const rename = (title) => button(`Call it ${title}`, () => save.mutate({ params: { id }, input: { title } }));
  return h(
    "section",
    null,
    h("h1", null, data.title),
    rename("Chai"),
    rename("nothing"),
    h("output", null, (error ?? save.error)?.problem.status),
  );
}

function Notes() {
  const [id, setId] = useState();
  const { data, hasNextPage, fetchNextPage } = useInfiniteQuery(queries.list("/notes", { size: 2 }));
  const item = (note) => h("li", { key: note.id, onClick: () => setId(note.id) }, note.title);
  return h(
    "main",
    null,
    h("ul", null, data?.pages.flat().map(item)),
    hasNextPage && button("More", () => fetchNextPage()),
    button("Close", () => setId(undefined)),
    id && h(Suspense, null, h(Detail, { id })),
  );
}

createRoot(document.querySelector("div")).render(
  h(StrictMode, null, h(QueryClientProvider, { client: queryClient }, h(Notes))),
);
