/** Ranges of field or enum numbers. A schema may have very many, so they are searched rather than scanned. */
export class NumberRanges {
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];

  /** A message's ranges exclude their end, and an enum's include it. */
  constructor(ranges: readonly { start: number; end: number }[], includesEnd = false) {
    const { starts, ends } = this;
    for (const range of ranges.toSorted((a, b) => a.start - b.start)) {
      const end = includesEnd ? range.end + 1 : range.end;
      // Ranges that touch are joined.
      if (range.start <= ends[ends.length - 1]) {
        ends.push(Math.max(ends.pop() as number, end));
      } else {
        starts.push(range.start);
        ends.push(end);
      }
    }
  }

  has(number: number): boolean {
    return this.hasAll(number, number);
  }

  hasAll(first: number, last: number): boolean {
    let low = 0;
    for (let high = this.starts.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= first) low = middle + 1;
      else high = middle;
    }
    return low > 0 && last < this.ends[low - 1];
  }
}
