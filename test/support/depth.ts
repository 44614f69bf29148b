/** `npm test` searches briefly. `npm run test:deep` sets this to 20, and any larger number searches further. */
export const DEPTH = Number(process.env.TEST_DEPTH ?? 1);

export const SEED = Number(process.env.TEST_SEED ?? 20_240_102);
