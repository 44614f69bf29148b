/** protoshift as a library. Importing it starts nothing, and changes nothing outside itself. */
export { type ErrorCode, type ErrorFacts, type Fix, ProtoshiftError } from "./common/errors.js";
export type { Limits } from "./common/limits.js";
export { inspect } from "./library/inspect.js";
export { loadSchema, loadSchemaAt, loadTree, loadTreeAt } from "./library/load-schema.js";
export type { ConverterOptions } from "./library/options.js";
export { connectRegistry } from "./library/registry.js";
export type {
  Bytes,
  CallOptions,
  Candidate,
  Converter,
  DescriptionFormat,
  Input,
  InputStream,
  LoadOptions,
  NamedFile,
  Registry,
  RegistryConverter,
  RegistryOptions,
  Schema,
  SchemaSource,
  SchemaTree,
  SubjectOptions,
  Summary,
  TreeOptions,
} from "./library/types.js";
