/** The library's public types. They name nothing of Node's or of a dependency's. */
import type { Limits } from "../common/limits.js";
import type { ConverterOptions } from "./options.js";

/** Bytes, or text that stands for its UTF-8. */
export type Input = Uint8Array | ArrayBuffer | string;

/** A Uint8Array over an ArrayBuffer, which `Response` and `fetch` take. It is spelled so that any TypeScript reads it. */
export type Bytes = ReturnType<Uint8Array["slice"]>;

/** Chunks that may be split anywhere: a Node or web stream, a generator, an array. */
export type InputStream = AsyncIterable<Input> | Iterable<Input>;

/** One file of a schema. Its name is the path by which other `.proto` files import it. */
export interface NamedFile {
  name: string;
  bytes: Input;
}

/** One file in any upload format, or several files: as a list, or as a map or an object from names to contents. Or a descriptor of protobuf-es. */
export type SchemaSource =
  | Input
  | readonly NamedFile[]
  | ReadonlyMap<string, Input>
  | Readonly<Record<string, Input>>
  | { readonly kind: "file" | "message"; readonly proto: object };

export interface LoadOptions {
  /** Files or folders of the source. Only these and their imports are compiled, whatever else it holds. */
  root?: string | readonly string[];
  /** Compile only the file that has this message, and its imports. */
  message?: string;
  /** With `message` or `root`: other messages, files or folders to keep, with the extensions of all. `*` is all that links. */
  keep?: string | readonly string[];
  /** Limits for loading, and for all that is converted with the schema. The defaults are the service's. */
  limits?: Partial<Limits>;
}

/** A checked and linked set of Protobuf files. It never changes, and can be shared freely. */
export interface Schema {
  /** The id that the service gives the same upload: the SHA-256 of `descriptorSet()`, in hex. */
  readonly id: string;
  /** The names of its files, without the built-in ones. */
  readonly files: readonly string[];
  /** The full names of its messages. */
  readonly messages: readonly string[];
  /** Imports that were missing, and that no field needs. */
  readonly ignoredImports: readonly string[];
  /** What was passed over or had to be decided while loading. */
  readonly warnings: readonly string[];
  /** A copy of the schema as a FileDescriptorSet. */
  descriptorSet(): Uint8Array;
  /** Up to ten of its messages that fit the payload, the best first, each with the options for the payload's layers. */
  identify(payload: Input): { candidates: Candidate[] };
  /**
   * A converter for one message, named by its full name, a unique end of that, or its Java class. The name may be
   * left undefined if the schema has one message, or each record's header names its own. Keep the converter: making
   * one costs far more than using it. Throws MESSAGE_NOT_FOUND, AMBIGUOUS_MESSAGE, INVALID_OPTION or COLUMN_MISMATCH.
   */
  converter<const Options extends ConverterOptions = Record<never, never>>(
    message: string | undefined,
    options?: Options & Record<Exclude<keyof Options, keyof ConverterOptions>, never>,
  ): Converter<Dropped<Options>>;
}

export type TreeOptions = Pick<LoadOptions, "root" | "limits">;

/** Files that need not compile together. To convert one of its messages, give that as `message` to `loadSchema`. */
export interface SchemaTree extends Pick<Schema, "identify" | "warnings"> {
  /** A name comes again for each further file that declares it. */
  readonly messages: readonly { name: string; file: string }[];
  /** `name` is `/pkg.Service/Method`, and the others are messages. */
  readonly methods: readonly { name: string; request: string; response: string }[];
}

/** A message that a payload may be. */
export interface Candidate {
  message: string;
  /** The file that declares it, as `root` takes it. */
  file: string;
  /** From 1. Messages that fit equally well share one. */
  rank: number;
  /** The options for the layers under which it fits. */
  options: Readonly<Record<string, string>>;
  /** Of the values that were looked at: how many fit their field, have none, or are unlikely for theirs. */
  evidence: { fitting: number; unknown: number; odd: number };
}

/** `undefined` if these options can make a conversion drop its record. */
type Dropped<Options extends ConverterOptions> = [
  | Extract<keyof Options, "mode" | "recordType" | "record.type" | `${string}gnore${string}arse${string}`>
  | Extract<Options[keyof Options], "feathub">,
] extends [never]
  ? never
  : undefined;

/** What a conversion found out, beside its result. */
export interface Summary {
  /** How many records were read. */
  readonly records: number;
  /** How many of them a lenient `mode` dropped, nulled or salvaged. */
  readonly malformed: number;
  /** The numbers of the first 100 of those, from 0. */
  readonly malformedRecords: readonly number[];
  /** How many of them `record.type` left out. */
  readonly skipped: number;
  /** How many fields decoding skipped because the schema lacks them. */
  readonly unknownFields: number;
  /** How many values of singular fields a later one replaced. Any can mean that records were joined, and need a `framing`. */
  readonly overwrittenFields: number;
  /** How many timestamps and durations lost their nanoseconds. */
  readonly cutTimes: number;
  /** What else to know of the result, in words. */
  readonly warnings: readonly string[] | undefined;
  /** The schema's id or GUID in the first record's Confluent header. */
  readonly confluentId: number | undefined;
  readonly confluentGuid: string | undefined;
  /** The full names of the first 20 messages that records with a `header` were read as. */
  readonly messages: readonly string[] | undefined;
  /** How the call ended, if `framing=grpc` met a trailer or an end frame. 0 is success. */
  readonly grpcStatus: number | undefined;
  readonly grpcMessage: string | undefined;
}

export interface CallOptions {
  /** Called once the whole input is converted. */
  onSummary?: (summary: Summary) => void;
  /** For encoding: the input is NDJSON even if it starts with `[`, because its records are arrays. */
  ndjson?: boolean;
}

export type DescriptionFormat =
  "json-schema" | "spark-ddl" | "flink-ddl" | "spark-json-ddl" | "flink-json-ddl" | "example";

/**
 * Converts one message under one set of options, exactly as the service does. It holds no state between calls, and
 * its methods need no `this`. Bad input throws a ProtoshiftError with the service's code, path and offset.
 */
export interface Converter<Dropped extends undefined = undefined> {
  /**
   * The JSON text of a whole payload: one value or, under a framing of many records, an array. It is text so that
   * 64-bit numbers keep every digit. A null payload, as of a tombstone, gives `null`. Undefined if the payload is one record, and the `mode` drops it.
   */
  decode(payload: Input | null, options?: CallOptions): string | Dropped;
  /** The same as a value. An integer that a number cannot hold is a bigint, unless the dialect prints it as a string. */
  decodeToObject(payload: Input | null, options?: CallOptions): unknown;
  /** The same as UTF-8 that is the caller's to keep, which saves making a string of JSON that is only passed on. With `rows`, an Arrow or Parquet table. */
  decodeToBytes(payload: Input | null, options?: CallOptions): Bytes | Dropped;
  /**
   * The payload for a whole JSON text: one value or, under a framing of many records, an array or NDJSON. An object or an
   * array stands for its JSON, and may hold bigints, bytes, Dates and Maps. The bytes
   * are the caller's to keep. Undefined if the text is one record, and the `mode` drops it. The text `null` has no
   * bytes either: it is undefined under a lenient `mode`, and NON_STRUCT_TYPE otherwise.
   */
  encode(json: Input | object, options?: CallOptions): Bytes | Dropped;
  /** A null, as for a tombstone, has no bytes and gives null, whatever the `mode`. */
  encode(json: Input | object | null, options?: CallOptions): Bytes | Dropped | null;
  /**
   * Decodes a payload as it arrives, in flat memory, into chunks of NDJSON that are the caller's to keep. It can be a
   * step of `stream.pipeline`. If a record fails, those before it come first, and then the error.
   */
  decodeStream(payload: InputStream, options?: CallOptions): AsyncGenerator<Uint8Array, void>;
  /** As `decodeStream`, but gives each record's JSON text by itself. */
  decodeRecords(payload: InputStream, options?: CallOptions): AsyncGenerator<string, void>;
  /** The other way: from a JSON array or NDJSON to chunks of the payload. */
  encodeStream(json: InputStream, options?: CallOptions): AsyncGenerator<Uint8Array, void>;
  /**
   * The type of one decoded record, as a JSON Schema (the default) or a list of columns, or a value that `encode`
   * accepts. `spark-ddl` and `flink-ddl` imply their engine's dialect, unless the converter was given one.
   */
  describe(format?: DescriptionFormat): string;
}

export interface RegistryOptions {
  /** Basic credentials, in place of those in the URL. */
  user?: string;
  password?: string;
  /** A bearer token, in place of those. */
  token?: string;
  /** A file that holds the token. It is read again for each call, so the token may be renewed. */
  tokenFile?: string;
  /** More headers for each call, such as Confluent Cloud's `target-sr-cluster`. */
  headers?: Readonly<Record<string, string>>;
  limits?: Partial<Limits>;
}

/** Which schema of a registry to use. Without a subject, each record's header says. */
export interface SubjectOptions {
  /** The schema that encode writes with, and that decode reads every record as. */
  "schema.registry.subject"?: string;
  schemaRegistrySubject?: string;
  /** The default is `latest`, which is asked for again every five seconds. */
  "schema.registry.version"?: number | "latest";
  schemaRegistryVersion?: number | "latest";
  /** The message. With a subject, the default is the first of its schema. */
  "schema.registry.protobuf.name"?: string;
  message?: string;
}

/** A schema registry, and the schemas that were fetched from it. Keep it, so that each is fetched once. */
export interface Registry {
  /** `header` is `confluent` unless it is given. Throws INVALID_OPTION. */
  converter(options?: ConverterOptions & SubjectOptions): RegistryConverter;
}

/**
 * As a `Converter`, but a call may have to fetch a schema, and so gives a promise. An unknown id makes a bad record
 * (SCHEMA_NOT_FOUND), and an outage rejects with REGISTRY_UNAVAILABLE in every mode.
 */
export interface RegistryConverter
  extends Pick<Converter, "decodeStream" | "decodeRecords" | "encodeStream"> {
  decode(payload: Input | null, options?: CallOptions): Promise<string | undefined>;
  decodeToObject(payload: Input | null, options?: CallOptions): Promise<unknown>;
  decodeToBytes(payload: Input | null, options?: CallOptions): Promise<Bytes | undefined>;
  /** It needs a subject, as `encodeStream` and `describe` do. */
  encode(json: Input | object, options?: CallOptions): Promise<Bytes | undefined>;
  encode(json: Input | object | null, options?: CallOptions): Promise<Bytes | undefined | null>;
  describe(format?: DescriptionFormat): Promise<string>;
}
