// The parts that every page is made of.
import type { UseInfiniteQueryResult } from "@tanstack/react-query";
import type { Problem } from "pointsman/client";
import { type ReactNode, useEffect, useId, useRef } from "react";
import { Link } from "./router.tsx";

export type Failure = { problem: Pick<Problem, "status" | "title" | "detail" | "errors"> };

const IN_PLAIN_WORDS: Record<number, string> = {
  0: "The server can’t be reached. Check your connection.",
  412: "Someone had just changed that, so nothing was done. Have a look, and try again.",
  413: "That is too large.",
};

export function Alert({ error }: { error: Failure | null }) {
  if (!error) return null;
  const { status, title, detail } = error.problem;
  return (
    <p role="alert" className="alert">
      {IN_PLAIN_WORDS[status] ?? detail ?? title}
    </p>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }) {
  return (
    <div className="empty" role="status">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: Failure | null; refetch(): unknown };
  /** What to say of a 404, if there was once something here. */
  gone?: string;
  children(data: Data): ReactNode;
}

/** A query's loading and error states. After a failure that may pass, what was loaded stays. */
export function Loaded<Data>({ query: { data, error, refetch }, gone, children }: LoadedProps<Data>) {
  if (error?.problem.status === 404 || error?.problem.status === 400) return <Missing title={data && gone} />;
  return (
    <>
      {error && (
        <div className="row">
          <Alert error={error} />
          <Button onClick={() => refetch()}>Try again</Button>
        </div>
      )}
      {data !== undefined
        ? children(data)
        : !error && (
            <p className="loading" role="status">
              Loading…
            </p>
          )}
    </>
  );
}

export function Missing({ title }: { title?: string | null | undefined }) {
  return (
    <Empty title={title ?? "There is nothing here, or you have no access to it"}>
      <Link href="/">Go to your organisations</Link>
    </Empty>
  );
}

export function Heading({ title, children }: { title: string; children?: ReactNode }) {
  useEffect(() => {
    document.title = `${title} · Tracker`;
  }, [title]);
  return (
    <div className="heading">
      <h1>{title}</h1>
      <div className="row">{children}</div>
    </div>
  );
}

interface ButtonProps {
  kind?: "primary" | "danger" | "quiet";
  label?: string;
  /** Unlike `disabled`, this keeps the focus. */
  busy?: boolean;
  onClick(): void;
  children: ReactNode;
}

export function Button({ kind, label, busy, onClick, children }: ButtonProps) {
  return (
    <button type="button" className={kind} aria-label={label} aria-disabled={busy} onClick={() => busy || onClick()}>
      {children}
    </button>
  );
}

export function More({ query }: { query: UseInfiniteQueryResult }) {
  return (
    query.hasNextPage && (
      <Button busy={query.isFetchingNextPage} onClick={() => query.fetchNextPage()}>
        Show more
      </Button>
    )
  );
}

export function Dialog({ title, onClose, children }: { title: string; onClose(): void; children: ReactNode }) {
  const id = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    const opener = document.activeElement;
    dialog.current?.showModal();
    return () => void (opener instanceof HTMLElement && opener.focus());
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <h2 id={id}>{title}</h2>
      {children}
    </dialog>
  );
}

export function Person({ login }: { login: string }) {
  return (
    <span className="person">
      <span aria-hidden="true" data-initial={[...login][0]} />
      {login}
    </span>
  );
}

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export const Time = ({ at }: { at: string }) => <time dateTime={at}>{TIME.format(new Date(at))}</time>;
