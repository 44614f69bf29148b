import { getHeapStatistics } from "node:v8";
import { type ErrorFacts, ProtoshiftError, quote } from "./errors.js";

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

export const HEAP_BYTES = getHeapStatistics().heap_size_limit;

/** Every limit. The codec keeps offsets in 32 bits and recurses, hence the maximums. */
export const LIMITS = {
  messageBytes: {
    default: 32 * MiB,
    maximum: 256 * MiB,
    about: "bytes of one Protobuf message",
  },
  jsonBytes: {
    default: 256 * MiB,
    maximum: GiB,
    about: "bytes of one record's JSON",
  },
  bodyBytes: { default: GiB, about: "bytes of a multi-record body" },
  depth: { default: 100, maximum: 500, about: "levels of nested messages" },
  schemaBytes: {
    default: 16 * MiB,
    maximum: 256 * MiB,
    about: "bytes of a schema",
  },
  schemaParts: {
    default: Math.min(1_000_000, Math.floor(HEAP_BYTES / 2500)),
    shownDefault: "a million, or 400 for each MB of a smaller heap",
    about: "declarations and options in a schema",
  },
  archiveBytes: {
    default: 128 * MiB,
    about: "bytes unpacked from an archive",
  },
  archiveEntries: {
    default: 20_000,
    about: "entries in an archive, a form or the schema folder",
  },
  registryLookups: {
    default: 100,
    about: "schemas that one payload may have looked up in the registry",
  },
  unrolledBytes: {
    default: 4 * MiB,
    maximum: 256 * MiB,
    about: "bytes of a row of defaults or a described type",
  },
  jobSeconds: { default: 60, maximum: 86_400, about: "seconds that one job may run on the pool" },
  jobHeapBytes: {
    default: Math.floor(HEAP_BYTES / MiB) * MiB,
    shownDefault: "the size of the process's heap",
    about: "bytes of heap on each thread of the pool",
  },
  queuedJobs: { default: 256, about: "jobs that wait for the pool" },
  cacheBytes: {
    default: Math.min(256 * MiB, Math.floor(HEAP_BYTES / 3)),
    shownDefault: "256MiB, or a third of a smaller heap",
    about: "bytes held by cached schemas and plans",
  },
  inFlightBytes: {
    default: 512 * MiB,
    about: "bytes held by requests in flight",
  },
  spoolBytes: {
    default: 16 * GiB,
    about: "bytes held by spool files",
  },
} as const;

export type LimitName = keyof typeof LIMITS;
export type Limits = Readonly<Record<LimitName, number>>;

export const DEFAULT_LIMITS = Object.fromEntries(
  Object.entries(LIMITS).map(([name, limit]) => [name, limit.default]),
) as Limits;

/** The sentence that names a limit and its value. */
export function describeLimit(name: LimitName, limits: Limits): string {
  return `The limit of ${limits[name]} ${LIMITS[name].about} is exceeded.`;
}

/** The error for going past a limit. The service, the command and the library each add how to raise it. */
export function limitExceeded(name: LimitName, limits: Limits, facts: ErrorFacts = {}): ProtoshiftError {
  return new ProtoshiftError("LIMIT_EXCEEDED", describeLimit(name, limits), { ...facts, limit: name });
}

/** The words that a limit goes by outside the code: `messageBytes` is max, message, bytes. */
export function wordsOfLimit(name: LimitName): string[] {
  return ["max", ...name.split(/(?=[A-Z])/).map((word) => word.toLowerCase())];
}

/** `messageBytes` is PROTOSHIFT_MAX_MESSAGE_BYTES. */
export function variableOfLimit(name: LimitName): string {
  return ["protoshift", ...wordsOfLimit(name)].join("_").toUpperCase();
}

const UNITS = new Map(Object.entries({ "": 1, kib: KiB, mib: MiB, gib: GiB }));

/** A whole number, which may end in KiB, MiB or GiB. NaN for any other text. */
export function parseQuantity(text: string): number {
  const [, digits, unit] = /^(\d+) ?(\w*)$/.exec(text.toLowerCase()) ?? [];
  return Number(digits) * (UNITS.get(unit) ?? Number.NaN);
}

/** The defaults, with these in their place. Throws INVALID_OPTION for a name or a value that no limit has. */
export function limitsWith(given: Partial<Limits> = {}): Limits {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    if (!Object.hasOwn(LIMITS, name))
      throw new ProtoshiftError("INVALID_OPTION", `There is no limit ${quote(name)}.`);
    const maximum = maximumOf(name as LimitName);
    if (Number.isInteger(value) && value >= 1 && value <= maximum) continue;
    throw new ProtoshiftError("INVALID_OPTION", `The limit must be an integer from 1 to ${maximum}.`, {
      limit: name as LimitName,
    });
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(entries) };
}

export function maximumOf(name: LimitName): number {
  const limit = LIMITS[name];
  return "maximum" in limit ? limit.maximum : Number.MAX_SAFE_INTEGER;
}

/** The most bytes that may come, and the limit that says so. */
export interface ByteLimit {
  bytes: number;
  name: LimitName;
  limits: Limits;
}

export function byteLimitOf(name: LimitName, limits: Limits): ByteLimit {
  return { bytes: limits[name], name, limits };
}

export function checkByteLimit(length: number, { bytes, name, limits }: ByteLimit): void {
  if (length > bytes) throw limitExceeded(name, limits);
}
