import { keepPreviousData, useInfiniteQuery, useMutation, useQuery } from "@tanstack/react-query";
import type { Issue } from "../schemas.ts";
import { type InProject, ISSUES, issuePath, projectPath, queries } from "./api.ts";
import { Board } from "./board.tsx";
import { NewIssue, STATUSES, Tag } from "./editor.tsx";
import { Confirm, Opener, type Options, Select, Text, useFields } from "./forms.tsx";
import { useLogins } from "./members.tsx";
import type { Me } from "./orgs.tsx";
import { go, Link } from "./router.tsx";
import { Empty, Heading, Loaded, More, Person } from "./ui.tsx";

type Choices = { search: string; status?: Issue["status"]; assignee?: string; sort: "newest" | "changed" | "urgent" };

const ANY = { value: undefined, text: "Any" };
const SORTS: Options<Choices["sort"]> = [
  { value: "newest", text: "Newest" },
  { value: "changed", text: "Last changed" },
  { value: "urgent", text: "Most urgent" },
];

function List({ params }: { params: InProject }) {
  const { values, field } = useFields<Choices>({ search: "", sort: "newest" });
  const { sort, search, ...filter } = values;
  const query = { ...filter, search: search.trim() || undefined };
  const list = useInfiniteQuery({
    ...queries.list(ISSUES, { params, sort, query }),
    placeholderData: keepPreviousData,
  });
  const people = useLogins(params.org);
  return (
    <>
      <search className="fields">
        <Text label="Search titles" type="search" required={false} {...field("search")} />
        <Select label="Status" options={[ANY, ...STATUSES]} {...field("status")} />
        <Select label="Assignee" options={[ANY, ...people]} {...field("assignee")} />
        <Select label="Order" options={SORTS} {...field("sort")} />
      </search>
      <Loaded query={list}>
        {({ pages }) =>
          pages.flat().length === 0 ? (
            <Empty title="No issues match" />
          ) : (
            <ul className="panel rows">
              {pages.flat().map((issue) => (
                <li key={issue.number}>
                  <span className="grow">
                    <span className="muted number">#{issue.number}</span>
                    <Link href={issuePath({ ...params, number: issue.number })}>{issue.title}</Link>
                  </span>
                  <span className="row">
                    {issue.assignee && <Person login={issue.assignee} />}
                    {issue.priority !== 1 && <Tag issue={issue} of="priority" />}
                    <Tag issue={issue} of="status" />
                  </span>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
      <More query={list} />
    </>
  );
}

export function Project({ params, me, isList }: { params: InProject; me: Me; isList: boolean }) {
  const project = useQuery(queries.get("/orgs/:org/projects/:project", { params }));
  const remove = useMutation({
    ...queries.delete("/orgs/:org/projects/:project"),
    onSuccess: () => go(`/orgs/${params.org}`),
  });
  const mayWrite = me.role !== "viewer";
  return (
    <Loaded query={project} gone="This project has been deleted">
      {({ name }) => (
        <>
          <Heading title={name}>
            <nav className="switch" aria-label="View">
              <Link href={projectPath(params)}>Board</Link>
              <Link href={`${projectPath(params)}/list`}>List</Link>
            </nav>
            {mayWrite && (
              <Opener kind="primary" text="New issue">
                {(close) => <NewIssue params={params} close={close} />}
              </Opener>
            )}
          </Heading>
          {isList ? <List params={params} /> : <Board params={params} mayMove={mayWrite} />}
          {me.role === "owner" && (
            <footer>
              <Confirm text="Delete project" mutation={remove} call={{ params }}>
                All its issues will be deleted, with their comments and files.
              </Confirm>
            </footer>
          )}
        </>
      )}
    </Loaded>
  );
}
