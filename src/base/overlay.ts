/** Like a spread, but a key that is `undefined` leaves the one under it in force. */
export function overlay<T extends object>(under: T, over: Partial<T> | undefined): T {
  const given = Object.entries(over ?? {}).filter(([, value]) => value !== undefined);
  // Spreading would give each route's copy a hidden class of its own, which slows every read of it.
  return Object.fromEntries([...Object.entries(under), ...given]) as T;
}
