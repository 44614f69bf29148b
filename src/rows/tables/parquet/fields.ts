/** The ids of the fields that are read or written, by their struct in parquet.thrift of apache/parquet-format. */

export const enum FileMetaData {
  Version = 1,
  Schema,
  NumRows,
  RowGroups,
  KeyValueMetadata,
  CreatedBy,
}

export const enum KeyValue {
  Key = 1,
  Value,
}

export const enum SchemaElement {
  Type = 1,
  TypeLength,
  RepetitionType,
  Name,
  NumChildren,
  ConvertedType,
  Scale,
  Precision,
  LogicalType = 10,
}

export const enum DecimalType {
  Scale = 1,
  Precision,
}

/** TimestampType has the same fields. */
export const enum TimeType {
  IsAdjustedToUtc = 1,
  Unit,
}

/** A union. Each unit has three more digits of a second than the one before. */
export const enum TimeUnit {
  Millis = 1,
  Micros,
  Nanos,
}

export const enum IntType {
  BitWidth = 1,
  IsSigned,
}

export const enum RowGroup {
  Columns = 1,
  TotalByteSize,
  NumRows,
}

/** ColumnChunk in parquet.thrift. */
export const enum Chunk {
  FilePath = 1,
  FileOffset,
  MetaData,
}

export const enum ColumnMetaData {
  Type = 1,
  Encodings,
  PathInSchema,
  Codec,
  NumValues,
  TotalUncompressedSize,
  TotalCompressedSize,
  DataPageOffset = 9,
  DictionaryPageOffset = 11,
}

export const enum PageHeader {
  Type = 1,
  UncompressedPageSize,
  CompressedPageSize,
  Crc,
  DataPageHeader,
  DictionaryPageHeader = 7,
  DataPageHeaderV2,
}

/** The header of a dictionary's page starts with the same two fields. */
export const enum DataPageHeader {
  NumValues = 1,
  Encoding,
  DefinitionLevelEncoding,
  RepetitionLevelEncoding,
}

export const enum DataPageHeaderV2 {
  Encoding = 4,
  DefinitionLevelsByteLength,
  RepetitionLevelsByteLength,
  IsCompressed,
}
