import { setFlagsFromString } from "node:v8";

/**
 * Lets V8 inline more than it would. The codec is many small functions, and with the usual budget some of the
 * smallest are left as calls in its loops, which costs about a tenth of its speed.
 */
export function tuneV8(): void {
  setFlagsFromString("--max-inlined-bytecode-size=700");
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=4000");
  setFlagsFromString("--max-inlined-bytecode-size-absolute=10000");
}
