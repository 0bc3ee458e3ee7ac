import { useMutation, useQuery } from "@tanstack/react-query";
import type { DragEvent } from "react";
import type { Issue } from "../schemas.ts";
import { type InProject, ISSUE, ISSUES, issuePath, queries, queryClient } from "./api.ts";
import { STATUSES, Tag } from "./editor.tsx";
import { Link } from "./router.tsx";
import { Alert, Button, Empty, Loaded, Person } from "./ui.tsx";

const SIZE = 100;

export function Board({ params, mayMove }: { params: InProject; mayMove: boolean }) {
  // This is all that makes the board live.
  const watched = queries.watch(ISSUES, { params, sort: "changed", size: SIZE });
  const board = useQuery(watched);
  const save = useMutation({
    ...queries.patch(ISSUE),
    // So that a second move, made at once, has the card's new ETag.
    onSuccess: (moved) =>
      queryClient.setQueryData(watched.queryKey, (all) =>
        all?.map((one) => (one.number === moved.number ? moved : one)),
      ),
  });

  function move({ number, etag }: Issue, status: Issue["status"]): void {
    save.mutate({ params: { ...params, number }, input: { status }, ifMatch: etag, idempotencyKey: true });
  }

  function drop(event: DragEvent, status: Issue["status"]): void {
    event.preventDefault();
    const dragged = board.data?.find(({ number }) => `#${number}` === event.dataTransfer.getData("text/plain"));
    if (dragged && dragged.status !== status) move(dragged, status);
  }

  /** A card that changes column is a new element, so the keyboard's focus must follow it. */
  function follow(link: HTMLElement | null, { number }: Issue): void {
    if (save.variables?.params.number === number && document.activeElement === document.body) link?.focus();
  }

  const card = (issue: Issue, column: number) => (
    <li
      key={issue.number}
      className="panel card"
      draggable={mayMove}
      onDragStart={(event) => event.dataTransfer.setData("text/plain", `#${issue.number}`)}
    >
      <Link href={issuePath({ ...params, number: issue.number })} draggable={false} ref={(link) => follow(link, issue)}>
        {issue.title}
      </Link>
      <div className="row">
        <span className="row grow muted">
          #{issue.number}
          {issue.priority !== 1 && <Tag issue={issue} of="priority" />}
          {issue.assignee && <Person login={issue.assignee} />}
        </span>
        {STATUSES.map(
          ({ value, text }, to) =>
            mayMove &&
            Math.abs(to - column) === 1 && (
              <Button
                key={value}
                kind="quiet"
                label={`Move #${issue.number} to ${text}`}
                busy={save.isPending}
                onClick={() => move(issue, value)}
              >
                {to < column ? "←" : "→"}
              </Button>
            ),
        )}
      </div>
    </li>
  );

  return (
    <Loaded query={board} gone="This project has been deleted">
      {(issues) => (
        <>
          <Alert error={save.error} />
          {issues.length === 0 && <Empty title="No issues yet">They appear here as soon as anyone adds them.</Empty>}
          <div className="board" hidden={issues.length === 0}>
            {STATUSES.map(({ value, text }, column) => {
              const cards = issues.filter(({ status }) => status === value);
              return (
                <section
                  key={value}
                  aria-label={text}
                  onDragOver={(event) => event.preventDefault()}
                  onDrop={(event) => drop(event, value)}
                >
                  <h2 className={`status-${value}`}>
                    {text} <span className="muted">{cards.length}</span>
                  </h2>
                  <ul>{cards.map((issue) => card(issue, column))}</ul>
                </section>
              );
            })}
          </div>
          {issues.length === SIZE && (
            <p className="muted">These are the {SIZE} issues that changed last. The list has them all.</p>
          )}
        </>
      )}
    </Loaded>
  );
}
