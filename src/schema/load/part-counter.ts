import { type Limits, limitExceeded } from "../../common/limits.js";

/**
 * Counts the objects that an upload will become, before they are made. A limit on bytes is not enough: an empty
 * message takes two bytes in a descriptor set, and about a kilobyte of heap once it is linked.
 */
export class PartCounter {
  parts = 0;

  constructor(private readonly limits: Limits) {}

  add(parts: number): void {
    this.parts += parts;
    if (this.parts > this.limits.schemaParts) throw limitExceeded("schemaParts", this.limits);
  }
}
