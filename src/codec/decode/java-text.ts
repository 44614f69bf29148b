/** Numbers and strings as Java's JsonFormat writes them, for the text that Spark makes of an Any. */
import { floatJson, parseDecimal } from "../decimal.js";
import { input, output, reserve } from "../memory.js";
import { Kind, type Slot } from "../plan/plan.js";
import { printString } from "./string.js";

/** Gson escapes what HTML or JavaScript would trip over. */
const ESCAPED = /[<>&='\u2028\u2029]/g;

export function printAsJava({ kind, replacesBadUtf8 }: Slot, start: number, end: number, at: number): number {
  let text: string;
  if (kind === Kind.String) {
    const printed = printString(start, end, at, replacesBadUtf8);
    if (printed < 0) return printed;
    text = output.bytes
      .toString("utf8", at, printed)
      .replace(ESCAPED, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`);
  } else {
    const isDouble = kind === Kind.Double;
    text = inJavasNotation(
      floatJson(isDouble ? input.view.getFloat64(start, true) : input.view.getFloat32(start, true), isDouble),
    );
  }
  reserve(at, Buffer.byteLength(text));
  return at + output.bytes.write(text, at);
}

/** Java's notation always has a point, and has an exponent outside 0.001 to 10^7. */
function inJavasNotation(json: string): string {
  const decimal = parseDecimal(json);
  if (decimal === undefined) return json;
  const { negative, digits, exponent } = decimal;
  const power = digits === "" ? 0 : digits.length + exponent - 1;
  const isPlain = power >= -3 && power < 7;
  const padded = isPlain && power < 0 ? "0".repeat(-power) + digits : digits;
  const point = isPlain && power > 0 ? power + 1 : 1;
  return `${negative ? "-" : ""}${padded.slice(0, point).padEnd(point, "0")}.${padded.slice(point) || "0"}${isPlain ? "" : `E${power}`}`;
}
