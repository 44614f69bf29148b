import { ProtoshiftError } from "../../common/errors.js";
import { describeLimit, type Limits, limitExceeded } from "../../common/limits.js";
import { clientGone } from "../request/client-gone.js";

/** Bytes that all requests together may hold. */
export class Budget {
  used = 0;

  constructor(
    readonly name: "inFlightBytes" | "spoolBytes",
    readonly limits: Limits,
  ) {}
}

/** One request's part of a budget. */
export class Lease {
  private held = 0;
  private isReleased = false;

  constructor(private readonly budget: Budget) {}

  /** Throws unless there is room for `bytes` more: OVERLOADED if trying again can help, else LIMIT_EXCEEDED. */
  checkRoom(bytes: number): void {
    const { name, limits, used } = this.budget;
    if (used + bytes <= limits[name]) return;
    if (this.held + bytes > limits[name]) throw limitExceeded(name, limits);
    throw new ProtoshiftError("OVERLOADED", describeLimit(name, limits), { limit: name });
  }

  /** Once the lease is released, this throws, which stops whatever work is left for a client that has gone. */
  take(bytes: number): void {
    if (this.isReleased) throw clientGone();
    this.checkRoom(bytes);
    this.count(bytes);
  }

  /** For memory that is in use already. It is not refused, but leaves less for others. */
  count(bytes: number): void {
    if (this.isReleased) return;
    this.held += bytes;
    this.budget.used += bytes;
  }

  give(bytes: number): void {
    const given = Math.min(bytes, this.held);
    this.held -= given;
    this.budget.used -= given;
  }

  release(): void {
    this.isReleased = true;
    this.give(this.held);
  }
}
