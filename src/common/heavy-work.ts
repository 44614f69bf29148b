/** Ends a try that has turned out too much for the thread at hand. Whoever made it repeats the work on the pool. */
export class HeavyWork extends Error {}
