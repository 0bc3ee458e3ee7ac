/** A seeded, quick run. For a long one, FUZZ multiplies the runs and FUZZ_SEED picks other cases. */
export function fuzzing(runs) {
  return { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: runs * Number(process.env.FUZZ ?? 1) };
}
