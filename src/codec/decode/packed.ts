import { Varint } from "../../common/varint.js";
import { failMalformed } from "../findings.js";
import { input } from "../memory.js";
import type { Slot } from "../plan/plan.js";
import { skipVarint, Wire } from "../wire.js";

/** The end of the number at `pos` in a packed run. */
export function endOfElement({ wire }: Slot, pos: number, limit: number): number {
  if (wire === Wire.Varint) return input.bytes[pos] > Varint.Payload ? skipVarint(pos, limit) : pos + 1;
  const end = pos + (wire === Wire.Fixed32 ? 4 : 8);
  return end <= limit ? end : failMalformed("A packed list ends inside a value.", pos);
}
