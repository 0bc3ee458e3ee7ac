import fc from "fast-check";

/** A seeded, quick run. For a long one, FUZZ multiplies the runs and FUZZ_SEED picks other cases. */
export function fuzzing(runs) {
  return { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: runs * Number(process.env.FUZZ ?? 1) };
}

/** Text made mostly of a grammar's own pieces, which gets further into a parser than random text does. */
export function soup(...pieces) {
  const stray = fc.integer({ min: 32, max: 255 }).map(String.fromCharCode);
  return fc.string({ unit: fc.oneof({ weight: 12, arbitrary: fc.constantFrom(...pieces) }, stray), maxLength: 16 });
}
