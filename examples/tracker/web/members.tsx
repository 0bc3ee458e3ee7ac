import { useMutation, useQuery } from "@tanstack/react-query";
import type { Member, Role } from "../schemas.ts";
import { queries } from "./api.ts";
import { Confirm, Form, Opener, type Options, Select, Text, useFields } from "./forms.tsx";
import type { Me } from "./orgs.tsx";
import { go } from "./router.tsx";
import { Heading, Loaded, Person } from "./ui.tsx";

const ROLES: Options<Role> = [
  { value: "viewer", text: "Viewer: can only read" },
  { value: "member", text: "Member: works on issues" },
  { value: "owner", text: "Owner: also manages members" },
];

function NewMember({ org, close }: { org: string; close(): void }) {
  const { values, field } = useFields<Omit<Member, "id">>({ login: "", role: "member" });
  const add = useMutation({ ...queries.post("/orgs/:org/members"), onSuccess: close });
  return (
    <Form
      mutation={add}
      submit="Add"
      onSubmit={() => add.mutate({ params: { org }, input: values, idempotencyKey: true })}
      onCancel={close}
    >
      <Text label="Their login" autoComplete="off" {...field("login")} />
      <Select label="Role" options={ROLES} {...field("role")} />
    </Form>
  );
}

function NewRole({ org, member: { id, role }, close }: { org: string; member: Member; close(): void }) {
  const { values, field } = useFields({ role });
  const save = useMutation({ ...queries.put("/orgs/:org/members/:id"), onSuccess: close });
  return (
    <Form
      mutation={save}
      submit="Save"
      onSubmit={() => save.mutate({ params: { org, id }, input: values })}
      onCancel={close}
    >
      <Select label="Role" options={ROLES} {...field("role")} />
    </Form>
  );
}

function Row({ org, me, member }: { org: string; me: Me; member: Member }) {
  const { id, login, role } = member;
  const isMe = login === me.login;
  const remove = useMutation({ ...queries.delete("/orgs/:org/members/:id"), onSuccess: () => isMe && go("/") });
  return (
    <li>
      <span className="row grow">
        <Person login={login} /> <span className="tag">{role}</span>
      </span>
      {me.role === "owner" && (
        <Opener kind="quiet" text="Change role" label={`Change role of ${login}`}>
          {(close) => <NewRole org={org} member={member} close={close} />}
        </Opener>
      )}
      {(isMe || me.role === "owner") && (
        <Confirm
          text={isMe ? "Leave" : "Remove"}
          label={isMe ? "Leave the organisation" : `Remove ${login}`}
          mutation={remove}
          call={{ params: { org, id } }}
        >
          {isMe ? "You lose access at once, and your" : "They lose access at once, and their"} issues are unassigned.
        </Confirm>
      )}
    </li>
  );
}

export function Members({ org, me }: { org: string; me: Me }) {
  const members = useQuery(queries.watch("/orgs/:org/members", { params: { org } }));
  return (
    <>
      <Heading title="Members">
        {me.role === "owner" && (
          <Opener kind="primary" text="Add member">
            {(close) => <NewMember org={org} close={close} />}
          </Opener>
        )}
      </Heading>
      <Loaded query={members}>
        {(items) => (
          <ul className="panel rows">
            {items.map((member) => (
              <Row key={member.id} org={org} me={me} member={member} />
            ))}
          </ul>
        )}
      </Loaded>
    </>
  );
}

/** The members, as the options of a `Select`. */
export function useLogins(org: string): Options<string> {
  const { data = [] } = useQuery(queries.get("/orgs/:org/members", { params: { org } }));
  return data.map(({ login }) => ({ value: login, text: login }));
}
