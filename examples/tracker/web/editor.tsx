// Making and changing an issue.
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import type { Draft, Issue } from "../schemas.ts";
import { type InIssue, type InProject, ISSUE, ISSUES, queries, statusOf } from "./api.ts";
import { Form, fieldsOf, type Options, Select, Text, useFields } from "./forms.tsx";
import { useLogins } from "./members.tsx";

export const STATUSES: Options<Issue["status"]> = [
  { value: "todo", text: "To do" },
  { value: "doing", text: "In progress" },
  { value: "done", text: "Done" },
];

const PRIORITIES: Options<number> = [
  { value: 2, text: "High" },
  { value: 1, text: "Normal" },
  { value: 0, text: "Low" },
];

const FIELDS: (keyof Draft)[] = ["title", "description", "status", "priority", "assignee"];

/** A field's value, in words. */
export function wordsFor(issue: Draft, name: keyof Draft): string {
  if (name !== "status" && name !== "priority") return issue[name] || (name === "assignee" ? "Nobody" : "None");
  return [...STATUSES, ...PRIORITIES].find(({ value }) => value === issue[name])?.text ?? "";
}

export function Tag({ issue, of }: { issue: Issue; of: "status" | "priority" }) {
  const words = wordsFor(issue, of);
  return <span className={`tag ${of}-${issue[of]}`}>{words}</span>;
}

function Fields({ org, field }: { org: string; field: ReturnType<typeof fieldsOf<Draft>> }) {
  const people = [{ value: null, text: "Nobody" }, ...useLogins(org)];
  return (
    <>
      <Text label="Title" autoComplete="off" {...field("title")} />
      <Text label="Description" rows={5} required={false} {...field("description")} />
      <div className="fields">
        <Select label="Status" options={STATUSES} {...field("status")} />
        <Select label="Priority" options={PRIORITIES} {...field("priority")} />
        <Select label="Assignee" options={people} {...field("assignee")} />
      </div>
    </>
  );
}

export function NewIssue({ params, close }: { params: InProject; close(): void }) {
  const { values, field } = useFields<Draft>({
    title: "",
    description: "",
    status: "todo",
    priority: 1,
    assignee: null,
  });
  const add = useMutation({ ...queries.post(ISSUES), onSuccess: close });
  return (
    <Form
      mutation={add}
      submit="Create"
      onSubmit={() => add.mutate({ params, input: values, idempotencyKey: true })}
      onCancel={close}
    >
      <Fields org={params.org} field={field} />
    </Form>
  );
}

function reveal(element: HTMLElement | null): void {
  element?.scrollIntoView();
}

/**
 * It saves against the version that the edit began from. If that gets 412, it shows what is different in the latest, and
 * saves against that only when asked to. Only the fields that were edited are sent, so the others' changes stay.
 */
export function Editor({ params, latest, close }: { params: InIssue; latest: Issue; close(): void }) {
  const [base] = useState(latest);
  const [edits, setEdits] = useState<Partial<Draft>>({});
  const [isConflict, setConflict] = useState(false);
  const save = useMutation({
    ...queries.patch(ISSUE),
    onSuccess: close,
    onError: (error) => statusOf(error) === 412 && setConflict(true),
  });
  const seen = isConflict ? latest : base;
  const theirs = FIELDS.filter((name) => latest[name] !== base[name]);
  const field = fieldsOf<Draft>({ ...seen, ...edits }, setEdits);

  return (
    <Form
      mutation={{ isPending: save.isPending, error: statusOf(save.error) === 412 ? null : save.error }}
      submit={isConflict ? "Save my changes" : "Save"}
      onSubmit={() => save.mutate({ params, input: edits, ifMatch: seen.etag, idempotencyKey: true })}
      onCancel={close}
    >
      <Fields org={params.org} field={field} />
      {isConflict && (
        <div role="alert" className="conflict" ref={reveal}>
          <strong>Someone changed this issue while you were editing it.</strong>
          <p>Nothing of yours has been saved yet. {theirs.length > 0 && "They set:"}</p>
          <dl>
            {theirs.map((name) => (
              <div key={name}>
                <dt>
                  {name}, {name in edits ? "which yours will replace" : "which will be kept"}
                </dt>
                <dd className="prose">{wordsFor(latest, name)}</dd>
              </div>
            ))}
          </dl>
        </div>
      )}
    </Form>
  );
}
