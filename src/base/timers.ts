/** `setTimeout` takes a delay past 2³¹ ms, `Infinity` included, for 1 ms. */
export function startTimer(callback: () => void, ms: number): NodeJS.Timeout {
  return setTimeout(callback, Math.min(ms, 2 ** 31 - 1));
}

/** Waits for some work that cannot fail, but no longer than this. */
export async function within(ms: number, work: Promise<unknown> | undefined): Promise<void> {
  if (work === undefined) return;
  let timer: NodeJS.Timeout | undefined;
  await new Promise((resolve) => {
    timer = startTimer(() => resolve(undefined), ms);
    work.then(resolve);
  });
  clearTimeout(timer);
}
