/** A value that is either here or promised. Work stays synchronous until the first promise appears. */
export type Eventual<T> = T | Promise<T>;

/** What a user's callback may give: query builders and other thenables count as promises. */
export type Awaitable<T> = T | PromiseLike<T>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && value !== null && typeof (value as PromiseLike<unknown>).then === "function";
}

/** Like `await`, but without leaving the current tick when the value is already here. */
export function after<T, R>(value: Awaitable<T>, next: (value: T) => Eventual<R>): Eventual<R> {
  return isThenable(value) ? (Promise.resolve(value).then(next) as Promise<R>) : next(value);
}

/** Like `try` and `catch` around an `await`, again staying synchronous where it can. */
export function attempt<T>(work: () => Awaitable<T>, recover: (error: unknown) => Eventual<T>): Eventual<T> {
  try {
    const result = work();
    return isThenable(result) ? (Promise.resolve(result).then(undefined, recover) as Promise<T>) : result;
  } catch (error) {
    return recover(error);
  }
}

/** Like `Array.some`, with a test that may have to wait. It asks one item at a time, and stays synchronous where it can. */
export function some<T>(items: readonly T[], test: (item: T) => Eventual<boolean>, from = 0): Eventual<boolean> {
  for (let index = from; index < items.length; index++) {
    const answer = test(items[index] as T);
    if (answer instanceof Promise) return answer.then((isYes) => isYes || some(items, test, index + 1));
    if (answer) return true;
  }
  return false;
}

export function ignore(): void {}
