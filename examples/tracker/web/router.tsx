import { type ComponentProps, type MouseEvent, useSyncExternalStore } from "react";

function subscribe(listener: () => void): () => void {
  addEventListener("popstate", listener);
  return () => removeEventListener("popstate", listener);
}

export const usePath = () => useSyncExternalStore(subscribe, () => location.pathname);

export function go(path: string): void {
  history.pushState(null, "", path);
  dispatchEvent(new PopStateEvent("popstate"));
  // As after a page load, so that a keyboard or a screen reader does not stay on a link that has gone.
  document.querySelector("main")?.focus();
  scrollTo(0, 0);
}

export function Link({ href, ...rest }: ComponentProps<"a"> & { href: string }) {
  function onClick(event: MouseEvent): void {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(href);
  }
  return <a href={href} aria-current={usePath() === href ? "page" : undefined} onClick={onClick} {...rest} />;
}
