/** Copying values from vectors into new ones. */
import { asBuffer, viewOf } from "./byte-buffer.js";
import { type Allocate, type Column, hasOffsets, int32sIn, type Vector, vectorOf, widthOf } from "./table.js";

/** Up to this many bytes, a loop is quicker than making a view and calling `set`. */
const FEW_BYTES = 96;

export function copyBytes(source: DataView, start: number, end: number, target: DataView, at: number): void {
  if (end - start > FEW_BYTES) {
    Buffer.from(source.buffer, source.byteOffset + start, end - start).copy(
      Buffer.from(target.buffer, target.byteOffset + at),
    );
    return;
  }
  const shift = at - start;
  if (end - start < 4) {
    for (let pos = start; pos < end; pos++) target.setUint8(pos + shift, source.getUint8(pos));
    return;
  }
  // The last word overlaps the one before it, so nothing is touched past the end.
  for (let pos = start; pos < end - 4; pos += 4)
    target.setInt32(pos + shift, source.getInt32(pos, true), true);
  target.setInt32(end - 4 + shift, source.getInt32(end - 4, true), true);
}

/** The values at these indexes, which must be in range. -1 gives a null. */
export function take(column: Column, source: Vector, indexes: Int32Array, allocate: Allocate): Vector {
  const { length } = indexes;
  const taken = vectorOf(length, {});
  if (source.valid !== undefined || indexes.includes(-1)) {
    const valid = allocate(length);
    for (let row = 0; row < length; row++)
      valid[row] = indexes[row] < 0 ? 0 : (source.valid?.[indexes[row]] ?? 1);
    taken.valid = valid;
  }
  if (hasOffsets(column.type)) return takeRanges(column, source, indexes, taken, allocate);
  const width = widthOf(column.type);
  taken.values = allocate(width * length);
  const [from, to] = [viewOf(source.values), viewOf(taken.values)];
  for (let row = 0; width > 0 && row < length; row++)
    if (indexes[row] >= 0) copyBytes(from, indexes[row] * width, (indexes[row] + 1) * width, to, row * width);
  taken.children = column.children.map((child, place) =>
    take(child, source.children[place], indexes, allocate),
  );
  return taken;
}

function takeRanges(
  { children }: Column,
  source: Vector,
  indexes: Int32Array,
  taken: Vector,
  allocate: Allocate,
): Vector {
  const { length } = indexes;
  const bounds = source.offsets;
  const offsets = int32sIn(allocate(4 * length + 4));
  let total = 0;
  for (let row = 0; row < length; row++) {
    if (indexes[row] >= 0) total += bounds[indexes[row] + 1] - bounds[indexes[row]];
    offsets[row + 1] = total;
  }
  taken.offsets = offsets;
  if (children.length === 0) {
    taken.values = allocate(total);
    const [from, to] = [viewOf(source.values), viewOf(taken.values)];
    for (let row = 0; row < length; row++)
      if (indexes[row] >= 0)
        copyBytes(from, bounds[indexes[row]], bounds[indexes[row] + 1], to, offsets[row]);
    return taken;
  }
  const elements = int32sIn(allocate(4 * total));
  for (let row = 0; row < length; row++)
    for (let at = offsets[row]; at < offsets[row + 1]; at++)
      elements[at] = bounds[indexes[row]] + at - offsets[row];
  taken.children = children.map((child, place) => take(child, source.children[place], elements, allocate));
  return taken;
}

/** The values of several vectors in a row. */
export function join(column: Column, parts: Vector[], allocate: Allocate): Vector {
  if (parts.length === 1) return parts[0];
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const joined = vectorOf(length, {
    valid: parts.some(({ valid }) => valid) ? allocate(length).fill(1) : undefined,
    values: allocate(parts.reduce((sum, { values }) => sum + values.length, 0)),
    offsets: hasOffsets(column.type) ? int32sIn(allocate(4 * length + 4)) : undefined,
    children: column.children.map((child, place) =>
      join(
        child,
        parts.map(({ children }) => children[place]),
        allocate,
      ),
    ),
  });
  let [row, at] = [0, 0];
  for (const { length: count, valid, values, offsets } of parts) {
    if (valid) joined.valid?.set(valid, row);
    at += asBuffer(values).copy(joined.values, at);
    for (let index = 1; index < offsets.length; index++)
      joined.offsets[row + index] = joined.offsets[row] + offsets[index];
    row += count;
  }
  return joined;
}

/** The same in memory of its own, since sending a view to a thread copies all that it is a view of. */
export function detached({ length, valid, values, offsets, children }: Vector): Vector {
  return vectorOf(length, {
    valid: valid && new Uint8Array(valid),
    values: new Uint8Array(values),
    offsets: offsets.slice(),
    children: children.map(detached),
  });
}
