/** A stored schema, as it is listed. */
export interface StoredSchema {
  id: string;
  bytes: number;
  createdAt: string;
}

/** Canonical descriptor sets by id. Any method may throw when the store cannot be reached. */
export interface SchemaStore {
  /** Resolves once the set is durable: true if it is new. A damaged copy is replaced. */
  put(id: string, descriptorSet: Buffer): Promise<boolean>;
  get(id: string): Promise<Buffer | undefined>;
  /** False if there was none. */
  delete(id: string): Promise<boolean>;
  /** In the order of their ids, from the first after `after`. */
  list(after: string, limit: number): Promise<StoredSchema[]>;
  /** Those of the ids that are stored. */
  existing(ids: string[]): Promise<Set<string>>;
  close(): Promise<void>;
}
