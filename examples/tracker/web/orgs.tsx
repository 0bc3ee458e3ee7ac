import { useMutation, useQuery } from "@tanstack/react-query";
import type { ComponentProps, ReactNode } from "react";
import type { Role } from "../schemas.ts";
import { projectPath, queries } from "./api.ts";
import { Confirm, Form, Opener, Text, useFields } from "./forms.tsx";
import { go, Link } from "./router.tsx";
import { Empty, Heading, Loaded } from "./ui.tsx";

/** The server decides what is allowed. This only hides the buttons that it would refuse. */
export type Me = { login: string; role: Role };

export const mayDelete = (me: Me, { author }: { author: string }) =>
  me.role === "owner" || (me.role === "member" && me.login === author);

type Named = { slug: string; name: string };

const slugOf = (name: string) =>
  (
    name
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? []
  )
    .join("-")
    .slice(0, 32);

function NameForm(props: Pick<ComponentProps<typeof Form>, "mutation" | "onCancel"> & { onSave(input: Named): void }) {
  const { values, field, setValues } = useFields({ name: "", slug: "" });
  const rename = (name: string) =>
    setValues({ name, slug: values.slug === slugOf(values.name) ? slugOf(name) : values.slug });
  return (
    <Form {...props} submit="Create" onSubmit={() => props.onSave(values)}>
      <Text label="Name" {...field("name")} onChange={rename} />
      <Text label="Short name, for links" {...field("slug")} />
    </Form>
  );
}

function Tiles({ items, pathOf }: { items: (Named & { role?: Role })[]; pathOf(slug: string): string }) {
  return (
    <ul className="tiles">
      {items.map(({ slug, name, role }) => (
        <li key={slug}>
          <Link className="panel" href={pathOf(slug)}>
            <strong>{name}</strong>
            <span className="muted">{role ? `${slug} · ${role}` : slug}</span>
          </Link>
        </li>
      ))}
    </ul>
  );
}

function NewOrg({ close }: { close(): void }) {
  const add = useMutation({ ...queries.post("/orgs"), onSuccess: ({ slug }) => go(`/orgs/${slug}`) });
  return <NameForm mutation={add} onCancel={close} onSave={(input) => add.mutate({ input, idempotencyKey: true })} />;
}

export function Orgs() {
  const orgs = useQuery(queries.get("/orgs"));
  return (
    <>
      <Heading title="Your organisations">
        <Opener kind="primary" text="New organisation">
          {(close) => <NewOrg close={close} />}
        </Opener>
      </Heading>
      <Loaded query={orgs}>
        {(items) =>
          items.length === 0 ? (
            <Empty title="You are in no organisation yet">Create one, or ask an owner to add you by your login.</Empty>
          ) : (
            <Tiles items={items} pathOf={(slug) => `/orgs/${slug}`} />
          )
        }
      </Loaded>
    </>
  );
}

/** It watches the membership, so a new role applies at once, and a removal takes the page and all its watches away. */
export function InOrg({ org, login, children }: { org: string; login: string; children(me: Me): ReactNode }) {
  const membership = useQuery(queries.watch("/orgs/:org", { params: { org } }));
  return (
    <Loaded query={membership} gone={`You are no longer a member of ${membership.data?.name}`}>
      {({ name, role }) => (
        <>
          <nav className="tabs" aria-label="Organisation">
            <strong>{name}</strong>
            <Link href={`/orgs/${org}`}>Projects</Link>
            <Link href={`/orgs/${org}/members`}>Members</Link>
            {role === "viewer" && <span className="tag">Read only</span>}
          </nav>
          {children({ login, role })}
        </>
      )}
    </Loaded>
  );
}

function NewProject({ org, close }: { org: string; close(): void }) {
  const add = useMutation({
    ...queries.post("/orgs/:org/projects"),
    onSuccess: ({ slug }) => go(projectPath({ org, project: slug })),
  });
  const save = (input: Named) => add.mutate({ params: { org }, input, idempotencyKey: true });
  return <NameForm mutation={add} onCancel={close} onSave={save} />;
}

export function Projects({ org, me }: { org: string; me: Me }) {
  const projects = useQuery(queries.watch("/orgs/:org/projects", { params: { org } }));
  const remove = useMutation({ ...queries.delete("/orgs/:org"), onSuccess: () => go("/") });
  return (
    <>
      <Heading title="Projects">
        {me.role !== "viewer" && (
          <Opener kind="primary" text="New project">
            {(close) => <NewProject org={org} close={close} />}
          </Opener>
        )}
      </Heading>
      <Loaded query={projects}>
        {(items) =>
          items.length === 0 ? (
            <Empty title="No projects yet">Each project has a board of issues.</Empty>
          ) : (
            <Tiles items={items} pathOf={(project) => projectPath({ org, project })} />
          )
        }
      </Loaded>
      {me.role === "owner" && (
        <footer>
          <Confirm text="Delete organisation" mutation={remove} call={{ params: { org } }}>
            All its projects and issues will be deleted, for every member.
          </Confirm>
        </footer>
      )}
    </>
  );
}
