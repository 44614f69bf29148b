import { getHeapStatistics } from "node:v8";
import { ProtoshiftError } from "./errors.js";

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

export const HEAP_BYTES = getHeapStatistics().heap_size_limit;

/** Every limit, with its setting. The codec keeps offsets in 32 bits and recurses, hence the maximums. */
export const LIMITS = {
  messageBytes: {
    setting: "PROTOSHIFT_MAX_MESSAGE_BYTES",
    default: 32 * MiB,
    maximum: 256 * MiB,
    about: "bytes of one Protobuf message",
  },
  jsonBytes: {
    setting: "PROTOSHIFT_MAX_JSON_BYTES",
    default: 256 * MiB,
    maximum: GiB,
    about: "bytes of one record's JSON",
  },
  bodyBytes: { setting: "PROTOSHIFT_MAX_BODY_BYTES", default: GiB, about: "bytes of a multi-record body" },
  depth: { setting: "PROTOSHIFT_MAX_DEPTH", default: 100, maximum: 500, about: "levels of nested messages" },
  schemaBytes: {
    setting: "PROTOSHIFT_MAX_SCHEMA_BYTES",
    default: 16 * MiB,
    maximum: 256 * MiB,
    about: "bytes of a schema",
  },
  schemaParts: {
    setting: "PROTOSHIFT_MAX_SCHEMA_PARTS",
    default: Math.min(1_000_000, Math.floor(HEAP_BYTES / 2500)),
    shownDefault: "a million, or 400 for each MB of a smaller heap",
    about: "declarations and options in a schema",
  },
  archiveBytes: {
    setting: "PROTOSHIFT_MAX_ARCHIVE_BYTES",
    default: 128 * MiB,
    about: "bytes unpacked from a zip or jar",
  },
  archiveEntries: {
    setting: "PROTOSHIFT_MAX_ARCHIVE_ENTRIES",
    default: 20_000,
    about: "entries in a zip, jar, form or schema folder",
  },
  unrolledBytes: {
    setting: "PROTOSHIFT_MAX_UNROLLED_BYTES",
    default: 4 * MiB,
    maximum: 256 * MiB,
    about: "bytes of a row of defaults or a described type",
  },
  cacheBytes: {
    setting: "PROTOSHIFT_MAX_CACHE_BYTES",
    default: Math.min(256 * MiB, Math.floor(HEAP_BYTES / 3)),
    shownDefault: "256MiB, or a third of a smaller heap",
    about: "bytes held by cached schemas and plans",
  },
  inFlightBytes: {
    setting: "PROTOSHIFT_MAX_IN_FLIGHT_BYTES",
    default: 512 * MiB,
    about: "bytes held by requests in flight",
  },
  spoolBytes: {
    setting: "PROTOSHIFT_MAX_SPOOL_BYTES",
    default: 16 * GiB,
    about: "bytes held by spool files",
  },
} as const;

export type LimitName = keyof typeof LIMITS;
export type Limits = Readonly<Record<LimitName, number>>;

/** The sentence that names a limit, its value and its setting. */
export function describeLimit(name: LimitName, limits: Limits): string {
  return `The limit of ${limits[name]} ${LIMITS[name].about} is exceeded (${LIMITS[name].setting}).`;
}

/** The error for going past a limit. */
export function limitExceeded(name: LimitName, limits: Limits, hint?: string): ProtoshiftError {
  return new ProtoshiftError("LIMIT_EXCEEDED", describeLimit(name, limits), { hint });
}
