const MOST_ENTRIES = 256;
const LONGEST_KEY = 512;

/** Remembers a pure function's results. Clients choose the keys, so both their number and their length are bounded. */
export function memoise<K extends string | number, V>(compute: (key: K) => V): (key: K) => V {
  const results = new Map<K, V>();
  return (key) => {
    const known = results.get(key);
    if (known !== undefined) return known;
    const result = compute(key);
    if (typeof key === "string" && key.length > LONGEST_KEY) return result;
    if (results.size >= MOST_ENTRIES) results.clear();
    results.set(key, result);
    return result;
  };
}

/** Loads a dependency when it is first needed, so that an app that never needs it starts sooner. */
export function lazily<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () => {
    loading ??= load();
    return loading;
  };
}

/**
 * The `module.exports` of a CommonJS package that `import()` has loaded. Node also finds its names, but a bundle that is
 * split into chunks has only `default`. Some tools give the names alone, for a package that marks itself `__esModule`.
 */
export function exportsOf<Exports extends object>(loaded: Exports): Exports {
  return (loaded as { default?: Exports }).default ?? loaded;
}
