import { useInfiniteQuery, useMutation, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { Comment } from "../schemas.ts";
import { type InIssue, ISSUE, issuePath, projectPath, queries } from "./api.ts";
import { Editor, Tag } from "./editor.tsx";
import { Confirm, Form, Text, useFields } from "./forms.tsx";
import { type Me, mayDelete } from "./orgs.tsx";
import { go, Link } from "./router.tsx";
import { Alert, Button, Dialog, Heading, Loaded, More, Person, Time } from "./ui.tsx";

type Props = { params: InIssue; me: Me };

const LATEST = 20;

function Comments({ params, me }: Props) {
  // The first page is watched. The rest are fetched when they are asked for.
  const latest = useQuery(queries.watch(`${ISSUE}/comments`, { params, size: LATEST }));
  const [wantsAll, setWantsAll] = useState(false);
  const all = useInfiniteQuery({ ...queries.list(`${ISSUE}/comments`, { params, size: 100 }), enabled: wantsAll });
  const { values, field, setValues } = useFields({ text: "" });
  const add = useMutation({ ...queries.post(`${ISSUE}/comments`), onSuccess: () => setValues({ text: "" }) });
  const remove = useMutation(queries.delete(`${ISSUE}/comments/:id`));

  function inOrder(newest: Comment[]): Comment[] {
    const older = all.data?.pages.flat().filter(({ id }) => id < (newest[LATEST - 1]?.id ?? 0));
    return [...newest, ...((wantsAll && older) || [])].reverse();
  }

  return (
    <section aria-label="Comments">
      <h2>Comments</h2>
      {wantsAll ? (
        <More query={all} />
      ) : (
        latest.data?.length === LATEST && <Button onClick={() => setWantsAll(true)}>Show earlier comments</Button>
      )}
      <Alert error={all.error} />
      <Loaded query={latest}>
        {(newest) =>
          newest.length === 0 ? (
            <p className="muted">No comments yet.</p>
          ) : (
            inOrder(newest).map((comment) => (
              <article key={comment.id} className="panel">
                <div className="row">
                  <Person login={comment.author} />
                  <span className="muted grow">
                    <Time at={comment.created} />
                  </span>
                  {mayDelete(me, comment) && (
                    <Confirm
                      text="Delete"
                      label="Delete comment"
                      mutation={remove}
                      call={{ params: { ...params, id: comment.id } }}
                    >
                      This can’t be undone.
                    </Confirm>
                  )}
                </div>
                <p className="prose">{comment.text}</p>
              </article>
            ))
          )
        }
      </Loaded>
      {me.role !== "viewer" && (
        <Form
          mutation={add}
          submit="Comment"
          onSubmit={() => add.mutate({ params, input: values, idempotencyKey: true })}
        >
          <Text label="Add a comment" rows={3} {...field("text")} />
        </Form>
      )}
    </section>
  );
}

function Attachments({ params, me }: Props) {
  const files = useQuery(queries.watch(`${ISSUE}/attachments`, { params }));
  const add = useMutation(queries.post(`${ISSUE}/attachments`));
  const remove = useMutation(queries.delete(`${ISSUE}/attachments/:id`));
  return (
    <section aria-label="Files">
      <h2>Files</h2>
      <Loaded query={files}>
        {(items) =>
          items.length === 0 ? (
            <p className="muted">No files yet.</p>
          ) : (
            items.map((file) => (
              <div key={file.id} className="row file">
                <span className="grow">
                  <a href={`/api${issuePath(params)}/attachments/${file.id}`}>{file.name}</a>{" "}
                  <span className="muted">{Math.ceil(file.size / 1024)}&nbsp;kB</span>
                </span>
                {mayDelete(me, file) && (
                  <Confirm
                    text="Delete"
                    label={`Delete ${file.name}`}
                    mutation={remove}
                    call={{ params: { ...params, id: file.id } }}
                  >
                    This can’t be undone.
                  </Confirm>
                )}
              </div>
            ))
          )
        }
      </Loaded>
      <Alert error={add.error} />
      {me.role !== "viewer" && (
        <label className="upload">
          {add.isPending ? "Uploading…" : "Attach a file, up to 5 MB"}
          <input
            type="file"
            onChange={({ target }) => {
              const file = target.files?.[0];
              if (file) add.mutate({ params, input: { file }, idempotencyKey: true });
              target.value = "";
            }}
          />
        </label>
      )}
    </section>
  );
}

export function IssuePage({ params, me }: Props) {
  const watched = useQuery(queries.watch(ISSUE, { params }));
  const remove = useMutation({ ...queries.delete(ISSUE), onSuccess: () => go(projectPath(params)) });
  const [isEditing, setEditing] = useState(false);
  const close = () => setEditing(false);
  return (
    <>
      <p>
        <Link href={projectPath(params)}>← Back to the board</Link>
      </p>
      <Loaded query={watched} gone="This issue has been deleted">
        {(issue) => (
          <>
            <Heading title={`#${issue.number} ${issue.title}`}>
              {mayDelete(me, issue) && (
                <Confirm text="Delete" label="Delete issue" mutation={remove} call={{ params, ifMatch: issue.etag }}>
                  Its comments and files will be deleted too.
                </Confirm>
              )}
              {me.role !== "viewer" && (
                <Button kind="primary" onClick={() => setEditing(true)}>
                  Edit
                </Button>
              )}
            </Heading>
            <div className="issue">
              <p className={issue.description ? "panel prose" : "panel muted"}>
                {issue.description || "No description."}
              </p>
              <div className="panel facts">
                <dl>
                  <dt>Status</dt>
                  <dd>
                    <Tag issue={issue} of="status" />
                  </dd>
                  <dt>Priority</dt>
                  <dd>
                    <Tag issue={issue} of="priority" />
                  </dd>
                  <dt>Assignee</dt>
                  <dd>{issue.assignee ? <Person login={issue.assignee} /> : "Nobody"}</dd>
                  <dt>Author</dt>
                  <dd>
                    <Person login={issue.author} />
                  </dd>
                  <dt>Changed</dt>
                  <dd>
                    <Time at={issue.updated} />
                  </dd>
                </dl>
                <Attachments params={params} me={me} />
              </div>
              <Comments params={params} me={me} />
            </div>
          </>
        )}
      </Loaded>
      {/* Out here, what was typed stays even if the issue is deleted. */}
      {isEditing && watched.data && (
        <Dialog title={`Edit #${params.number}`} onClose={close}>
          <Editor params={params} latest={watched.data} close={close} />
        </Dialog>
      )}
    </>
  );
}
