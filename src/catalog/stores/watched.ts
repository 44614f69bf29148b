import { ProtoshiftError } from "../../common/errors.js";
import type { SchemaStore } from "./store.js";

export interface StoreEvents {
  onStoreFailure(error: unknown): void;
  onStoreBack(): void;
}

/** A store whose failures are STORE_UNAVAILABLE, and are reported once for each outage. */
export class WatchedStore {
  /** Whether the store answered when it was last asked. */
  isUp = true;

  constructor(
    private readonly store: SchemaStore,
    private readonly events: StoreEvents,
  ) {}

  async ask<Answer>(question: (store: SchemaStore) => Promise<Answer>): Promise<Answer> {
    try {
      const answer = await question(this.store);
      if (!this.isUp) this.events.onStoreBack();
      this.isUp = true;
      return answer;
    } catch (error) {
      if (this.isUp) this.events.onStoreFailure(error);
      this.isUp = false;
      throw new ProtoshiftError(
        "STORE_UNAVAILABLE",
        "The schema store cannot be read or written.",
        {},
        error,
      );
    }
  }

  close(): Promise<void> {
    return this.store.close();
  }
}
