/** From parquet.thrift in apache/parquet-format. */

export const MAGIC = Buffer.from("PAR1");

export const enum Physical {
  Boolean,
  Int32,
  Int64,
  Int96,
  Float,
  Double,
  ByteArray,
  FixedLenByteArray,
}

export const enum Repetition {
  Required,
  Optional,
  Repeated,
}

/** The older annotations, which some readers and writers still go by. */
export const enum Converted {
  Utf8,
  Map,
  MapKeyValue,
  List,
  Enum,
  Decimal,
  Date,
  TimeMillis,
  TimeMicros,
  TimestampMillis,
  TimestampMicros,
  Uint8,
  Int8 = 15,
  Json = 19,
  Interval = 21,
}

export const enum Logical {
  String = 1,
  Map,
  List,
  Enum,
  Decimal,
  Date,
  Time,
  Timestamp,
  Integer = 10,
  Null,
  Json,
  Float16 = 15,
}

export const enum Codec {
  None,
  Snappy,
  Gzip,
  Brotli = 4,
  Zstd = 6,
  Lz4Raw,
}

export const enum Encoding {
  Plain,
  PlainDictionary = 2,
  Rle,
  DeltaBinaryPacked = 5,
  DeltaLengthByteArray,
  DeltaByteArray,
  RleDictionary,
  ByteStreamSplit,
}

export const enum PageType {
  Data,
  Dictionary = 2,
  DataV2,
}

/** The keys under which pyarrow and Spark keep the types that Parquet lacks. */
export const ARROW_KEY = "ARROW:schema";
export const SPARK_KEY = "org.apache.spark.sql.parquet.row.metadata";

/** A level is held in a byte. */
export const MAX_LEVEL = 255;

export function bitWidthOf(maximum: number): number {
  return 32 - Math.clz32(maximum);
}
