/** An inspection for a terminal: one line for each field, with its likeliest readings. */
import type { InspectedField, Inspection } from "../../codec/index.js";
import { inFlags } from "./report.js";

/** Without the readings that only repeat another. */
function readingsOf({ readings, truncated }: InspectedField): string {
  const { string, int64, uint64, sint64, hex, packedVarints, float, double, fixed32, fixed64 } = readings;
  const more = truncated ? "…" : "";
  if (string !== undefined) return `${JSON.stringify(string)}${more}`;
  if (int64 !== undefined)
    return int64 === uint64 ? `${int64}  (zigzag ${sint64})` : `${int64}  (unsigned ${uint64})`;
  if (hex !== undefined) return `0x${hex}${more}${packedVarints ? `  (packed ${packedVarints})` : ""}`;
  return `${float ?? double}  (${float === undefined ? `fixed64 ${fixed64}` : `fixed32 ${fixed32}`})`;
}

function linesOf(fields: InspectedField[], indent: string): string[] {
  return fields.flatMap((field) =>
    field.fields && !("string" in field.readings)
      ? [`${indent}${field.number} {`, ...linesOf(field.fields, `${indent}  `), `${indent}}`]
      : `${indent}${field.number}: ${readingsOf(field)}`,
  );
}

/** `json` is whole lines, each the inspection of a record. An empty line follows each, if there are many. */
export function treesOf(json: string, areMany: boolean): string {
  const trees = json.split("\n").flatMap((line) => {
    const inspection: Inspection | null = line === "" ? undefined : JSON.parse(line);
    if (!inspection) return line === "" ? [] : ["null", ""];
    const { fields, truncated, error } = inspection;
    const fault = error
      ? [
          `${error.code} at byte ${error.offset}: ${error.detail}`,
          ...(error.hint ? [`hint: ${inFlags(error.hint)}`] : []),
        ]
      : [];
    return [...linesOf(fields, ""), ...(truncated ? ["…"] : []), ...fault, ...(areMany ? [""] : [])];
  });
  // The payload must not be able to drive the terminal.
  return trees.map((line) => `${line.replace(/\p{Cc}/gu, "?")}\n`).join("");
}
