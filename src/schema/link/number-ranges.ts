/** Ranges of field or enum numbers. A schema may have very many, so they are searched rather than scanned. */
export class NumberRanges {
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];

  /** A message's ranges exclude their end, and an enum's include it. */
  constructor(ranges: readonly { start: number; end: number }[], includesEnd = false) {
    let furthest = -Infinity;
    for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
      furthest = Math.max(furthest, includesEnd ? end + 1 : end);
      this.starts.push(start);
      this.ends.push(furthest);
    }
  }

  has(number: number): boolean {
    let low = 0;
    for (let high = this.starts.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= number) low = middle + 1;
      else high = middle;
    }
    return low > 0 && number < this.ends[low - 1];
  }
}
