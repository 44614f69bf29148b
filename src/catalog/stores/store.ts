/** A stored schema, as it is listed. */
export interface StoredSchema {
  id: string;
  bytes: number;
  createdAt: string;
}

/** One version of a name. */
export interface NamedVersion {
  name: string;
  version: number;
  id: string;
  createdAt: string;
}

/** Without a number, it means the latest. */
export interface VersionReference {
  name: string;
  version?: number;
}

export interface History {
  /** The versions that are not deleted, the oldest first. */
  versions: NamedVersion[];
  /** The highest number that was ever given, or 0. */
  lastNumber: number;
}

/** Canonical descriptor sets by id, and the names that point to them. Any method may throw when the store cannot be reached. */
export interface SchemaStore {
  /** Resolves once the set is durable: true if it is new. A damaged copy is replaced. */
  put(id: string, descriptorSet: Buffer): Promise<boolean>;
  get(id: string): Promise<Buffer | undefined>;
  /** False if there was none. If a version uses the schema, it stays, and that version is given. */
  delete(id: string): Promise<boolean | NamedVersion>;
  /** In the order of their ids, from the first after `after`. */
  list(after: string, limit: number): Promise<StoredSchema[]>;
  /** Which of these ids are stored. */
  existing(ids: string[]): Promise<Set<string>>;
  history(name: string): Promise<History>;
  /** Each one's version, or undefined. */
  resolve(references: VersionReference[]): Promise<(NamedVersion | undefined)[]>;
  /** Stores the schema too. False if another has taken the number first. */
  addVersion(version: Omit<NamedVersion, "createdAt">, descriptorSet: Buffer): Promise<boolean>;
  /** One version or, without a number, all. Their numbers stay taken. False if there was none. */
  deleteVersions(name: string, version?: number): Promise<boolean>;
  /** The latest version of each name, in the order of the names, from the first after `after`. */
  listNames(after: string, limit: number): Promise<NamedVersion[]>;
  close(): Promise<void>;
}
