/** The bytes that a text stands for, or why it stands for none. It is not thrown, so that a bad line costs little. */
export type Outcome = Buffer | { reason: string; offset: number };
