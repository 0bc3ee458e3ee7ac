import { useMutation, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { queries, queryClient } from "./api.ts";
import { Confirm, Form, Opener, Text, useFields } from "./forms.tsx";
import { Button, Empty, Heading, Loaded, Time } from "./ui.tsx";

export function Entrance() {
  const [isNew, setNew] = useState(false);
  const { values, field } = useFields({ login: "", email: "", password: "" });
  const { login, password } = values;
  const signIn = useMutation({ ...queries.post("/auth/session"), onSuccess: () => queryClient.resetQueries() });
  const enter = () => signIn.mutate({ input: { login, password } });
  const signUp = useMutation({
    ...queries.post("/auth/signup"),
    onSuccess() {
      setNew(false);
      enter();
    },
  });
  return (
    <section className="panel entrance">
      <Heading title={isNew ? "Create your account" : "Sign in"} />
      <Form
        mutation={isNew ? signUp : signIn}
        submit={isNew ? "Sign up" : "Sign in"}
        onSubmit={isNew ? () => signUp.mutate({ input: values }) : enter}
      >
        <Text label="Login" autoComplete="username" {...field("login")} />
        {isNew && <Text label="Email" type="email" autoComplete="email" {...field("email")} />}
        <Text
          label="Password"
          type="password"
          autoComplete={isNew ? "new-password" : "current-password"}
          {...field("password")}
        />
      </Form>
      <Button kind="quiet" onClick={() => setNew(!isNew)}>
        {isNew ? "I already have an account" : "New here? Create an account"}
      </Button>
    </section>
  );
}

function NewKey({ close }: { close(): void }) {
  const { values, field } = useFields({ name: "", password: "" });
  const add = useMutation({ ...queries.post("/auth/keys"), gcTime: 0 });
  if (add.data) {
    return (
      <Form mutation={add} submit="Done" onSubmit={close}>
        <p role="status">Copy this key. It is not shown again.</p>
        <code>{add.data.key}</code>
      </Form>
    );
  }
  return (
    <Form mutation={add} submit="Create key" onSubmit={() => add.mutate({ input: values })} onCancel={close}>
      <Text label="Name" {...field("name")} />
      <Text label="Your password" type="password" autoComplete="current-password" {...field("password")} />
    </Form>
  );
}

function NewPassword({ close }: { close(): void }) {
  const { values, field } = useFields({ current: "", password: "" });
  const change = useMutation(queries.post("/auth/password"));
  if (change.isSuccess) {
    return (
      <Form mutation={change} submit="Done" onSubmit={close}>
        <p role="status">Your password has been changed.</p>
      </Form>
    );
  }
  return (
    <Form
      mutation={change}
      submit="Change"
      onSubmit={() => change.mutate({ input: values }, { onSuccess: () => queries.invalidate("/auth/keys") })}
      onCancel={close}
    >
      <p>This ends your API keys, and signs you out everywhere else.</p>
      <Text label="Current password" type="password" autoComplete="current-password" {...field("current")} />
      <Text label="New password" type="password" autoComplete="new-password" {...field("password")} />
    </Form>
  );
}

export function Account() {
  const keys = useQuery(queries.get("/auth/keys", { query: { size: 1000 } }));
  const revoke = useMutation(queries.delete("/auth/keys/:id"));
  return (
    <>
      <Heading title="Your account">
        <Opener text="Change password">{(close) => <NewPassword close={close} />}</Opener>
        <Opener kind="primary" text="New API key">
          {(close) => <NewKey close={close} />}
        </Opener>
      </Heading>
      <h2>API keys</h2>
      <p className="muted">
        A script that sends a key as its bearer token can do what you can in your organisations.{" "}
        <a href="/api/openapi.json">The API</a> is described in OpenAPI.
      </p>
      <Loaded query={keys}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No keys yet" />
          ) : (
            <ul className="panel rows">
              {items.map(({ id, name, lastUsed }) => (
                <li key={id}>
                  <strong className="grow">{name}</strong>
                  <span className="muted">
                    {lastUsed ? (
                      <>
                        Used <Time at={lastUsed} />
                      </>
                    ) : (
                      "Never used"
                    )}
                  </span>
                  <Confirm text="Revoke" label={`Revoke ${name}`} mutation={revoke} call={{ params: { id } }}>
                    Scripts that use this key will stop working.
                  </Confirm>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </>
  );
}
