/** The rules of protoc that can change a conversion, and that only linked descriptors can be checked against. */

import type { DescEnum, DescField, DescFile, DescMessage } from "@bufbuild/protobuf";
import { ScalarType } from "@bufbuild/protobuf";
import { nestedTypes, reflect } from "@bufbuild/protobuf/reflect";
import {
  Edition,
  type FeatureSet,
  FeatureSetSchema,
  FieldDescriptorProto_Type as FieldType,
  FeatureSet_JsonFormat as JsonFormat,
  FieldDescriptorProto_Label as Label,
  FeatureSet_FieldPresence as Presence,
  FeatureSet_RepeatedFieldEncoding as RepeatedEncoding,
  FieldOptions_OptionTargetType as Target,
} from "@bufbuild/protobuf/wkt";
import { quote } from "../../common/errors.js";
import type { Field } from "../../common/fields.js";
import { invalidPart } from "../invalid.js";
import { defaultJsonName, isSet } from "./resolve.js";

/** The features that decide how a value is converted, and what they may be set on beside a file. */
const FEATURE_TARGETS = new Map([
  ["field_presence", [Target.TARGET_TYPE_FIELD]],
  ["enum_type", [Target.TARGET_TYPE_ENUM]],
  ["repeated_field_encoding", [Target.TARGET_TYPE_FIELD]],
  ["utf8_validation", [Target.TARGET_TYPE_FIELD]],
  ["message_encoding", [Target.TARGET_TYPE_FIELD]],
  ["json_format", [Target.TARGET_TYPE_MESSAGE, Target.TARGET_TYPE_ENUM]],
]);

/** Throws INVALID_SCHEMA for the first fault of the file. */
export function validateLinked(file: DescFile): void {
  const check = (what: string, proto: object, fault: string | undefined): void => {
    if (fault) throw invalidPart(file.proto, proto, `${what} ${fault}.`);
  };
  const features = file.proto.options?.features;
  const isRequired = features?.fieldPresence === Presence.LEGACY_REQUIRED;
  check("The file", file.proto, isRequired ? "cannot make every field required" : undefined);
  check("The file", file.proto, faultOfFeatures(file, features, Target.TARGET_TYPE_FILE));
  for (const type of nestedTypes(file)) {
    if (type.kind === "enum") check(`The enum ${type.typeName}`, type.proto, faultOfEnum(type));
    if (type.kind === "extension")
      check(`The extension ${type.typeName}`, type.proto, faultOfField(file, type));
    if (type.kind !== "message") continue;
    check(`The message ${type.typeName}`, type.proto, faultOfMessage(type));
    const faultOfJsonName = jsonNameChecker(type);
    for (const field of type.fields) {
      check(
        `The field ${type.typeName}.${field.name}`,
        field.proto,
        faultOfField(file, field) ?? faultOfJsonName(field),
      );
    }
  }
}

function faultOfFeatures(
  file: DescFile,
  features: FeatureSet | undefined,
  target: Target,
): string | undefined {
  if (features === undefined) return undefined;
  if (file.edition < Edition.EDITION_2023) return "has features, which only editions allow";
  const set = reflect(FeatureSetSchema, features);
  for (const feature of set.fields.filter((known) => set.isSet(known))) {
    const targets = FEATURE_TARGETS.get(feature.name);
    if (targets === undefined) continue;
    if (set.get(feature) === 0) return `sets features.${feature.name} to its unknown value`;
    if (target !== Target.TARGET_TYPE_FILE && !targets.includes(target))
      return `cannot set features.${feature.name}`;
  }
  return undefined;
}

function faultOfMessage({ file, proto }: DescMessage): string | undefined {
  if (file.edition === Edition.EDITION_PROTO3 && proto.extensionRange.length > 0) {
    return "has extension ranges, which proto3 does not allow";
  }
  return [
    faultOfFeatures(file, proto.options?.features, Target.TARGET_TYPE_MESSAGE),
    ...proto.oneofDecl.map(({ options }) =>
      faultOfFeatures(file, options?.features, Target.TARGET_TYPE_ONEOF),
    ),
  ].find((fault) => fault !== undefined);
}

function faultOfEnum({ file, proto, open, values }: DescEnum): string | undefined {
  if (open && values[0].number !== 0) return "is open, so its first value must be 0";
  const numbers = new Map<string, number>();
  for (const { jsonName, number } of values) {
    if ((numbers.get(jsonName) ?? number) !== number)
      return `has two values with the JSON name ${quote(jsonName)}`;
    numbers.set(jsonName, number);
  }
  return faultOfFeatures(file, proto.options?.features, Target.TARGET_TYPE_ENUM);
}

function faultOfField(file: DescFile, field: Field): string | undefined {
  const { proto, fieldKind, presence } = field;
  const isProto3 = file.edition === Edition.EDITION_PROTO3;
  const isImplicit = presence === Presence.IMPLICIT && (fieldKind === "scalar" || fieldKind === "enum");
  if (field.enum && !field.enum.open && (isProto3 || isImplicit)) {
    return `needs presence, as in proto2, because the enum ${field.enum.typeName} is closed`;
  }
  if (fieldKind === "map" && field.enum && field.enum.values[0].number !== 0) {
    return `is a map of ${field.enum.typeName}, whose first value must then be 0`;
  }
  if (isImplicit && isSet(proto, "defaultValue")) return "has a default, but no presence";
  if (proto.proto3Optional && !(isProto3 && (field.kind === "extension" || isSet(proto, "oneofIndex")))) {
    return "is proto3_optional, which needs proto3 and a oneof of its own";
  }
  if (field.kind === "extension") {
    if (proto.jsonName !== defaultJsonName(proto.name)) return "cannot have a json_name";
    if (isProto3 && !/^(google\.protobuf|proto2)\.\w+Options$/.test(field.extendee.typeName)) {
      return "extends a message that holds no options, which proto3 does not allow";
    }
  }
  const fault = faultOfFeatures(file, proto.options?.features, Target.TARGET_TYPE_FIELD);
  return fault ?? (file.edition >= Edition.EDITION_2023 ? faultInEdition(field) : undefined);
}

function faultInEdition(field: Field): string | undefined {
  const { label, type, options } = field.proto;
  if (label === Label.REQUIRED)
    return "has the label required, for which editions have features.field_presence";
  if (type === FieldType.GROUP) return "is a group, for which editions have features.message_encoding";
  if (options && isSet(options, "packed"))
    return "sets packed, for which editions have features.repeated_field_encoding";
  const { fieldPresence, repeatedFieldEncoding, utf8Validation, messageEncoding } = options?.features ?? {};
  const isRepeated = label === Label.REPEATED;
  const isMap = field.fieldKind === "map";
  if (fieldPresence && (isRepeated || field.oneof || field.kind === "extension")) {
    return "is repeated, in a oneof or an extension, and so cannot set features.field_presence";
  }
  if (fieldPresence === Presence.IMPLICIT && field.message) return "is a message, which always has presence";
  if (repeatedFieldEncoding && !isRepeated)
    return "is not repeated, and so cannot set features.repeated_field_encoding";
  const hasLength =
    isMap || field.message || field.scalar === ScalarType.STRING || field.scalar === ScalarType.BYTES;
  if (repeatedFieldEncoding === RepeatedEncoding.PACKED && hasLength) return "cannot be packed";
  const hasText = field.scalar === ScalarType.STRING || (isMap && field.mapKey === ScalarType.STRING);
  if (utf8Validation && !hasText) return "is no string, and so cannot set features.utf8_validation";
  if (messageEncoding && (isMap || !field.message))
    return "is no message, and so cannot set features.message_encoding";
  return undefined;
}

/** Whether the message tolerates two fields of one JSON name, as long as one of them did not ask for it. */
function isBestEffortJson({ proto, parent, file }: DescMessage): boolean {
  const own = proto.options?.features?.jsonFormat;
  if (own) return own === JsonFormat.LEGACY_BEST_EFFORT;
  if (parent) return isBestEffortJson(parent);
  return (
    file.edition === Edition.EDITION_PROTO2 ||
    file.proto.options?.features?.jsonFormat === JsonFormat.LEGACY_BEST_EFFORT
  );
}

/** Returns a function that checks each of the message's fields against those before it. */
function jsonNameChecker(message: DescMessage): (field: DescField) => string | undefined {
  if (message.proto.options?.deprecatedLegacyJsonFieldConflicts) return () => undefined;
  const isBestEffort = isBestEffortJson(message);
  const byJsonName = new Map<string, string>();
  const byDefaultName = new Map<string, string>();
  const clash = (names: Map<string, string>, jsonName: string, name: string): string | undefined => {
    const rival = names.get(jsonName);
    names.set(jsonName, name);
    return rival && `has the JSON name ${quote(jsonName)}, as ${rival} does`;
  };
  return ({ name, jsonName }) => {
    if (/^\[.*\]$|\0/s.test(jsonName)) return `cannot have the JSON name ${quote(jsonName)}`;
    const defaultName = defaultJsonName(name);
    if (isBestEffort) return jsonName === defaultName ? undefined : clash(byJsonName, jsonName, name);
    return clash(byJsonName, jsonName, name) ?? clash(byDefaultName, defaultName, name);
  };
}
