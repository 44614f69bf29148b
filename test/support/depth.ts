/** `npm test` searches briefly. `npm run test:deep` sets this to 20, and any larger number searches further. */
export const DEPTH = Number(process.env.TEST_DEPTH ?? 1);

export const SEED = Number(process.env.TEST_SEED ?? 20_240_102);

/** Every case in a deep run, and every `step`th one otherwise. */
export function sampled<Case>(cases: Case[], step: number, first = 0) {
  return DEPTH > 1 ? cases : cases.filter((_, index) => index % step === first % step);
}
