import { type Limits, limitExceeded } from "../../common/limits.js";

/** Counts the objects that an upload will become before they are made. Two bytes can ask for a kilobyte of heap. */
export class PartCounter {
  private parts = 0;

  constructor(private readonly limits: Limits) {}

  add(parts: number): void {
    this.parts += parts;
    if (this.parts > this.limits.schemaParts) throw limitExceeded("schemaParts", this.limits);
  }
}
