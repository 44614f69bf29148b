/** The rules of Protobuf that the codec relies on, checked on files whose names are resolved. */

import {
  type DescriptorProto,
  type EnumDescriptorProto,
  type FieldDescriptorProto,
  FieldDescriptorProto_Type as FieldType,
  type FileDescriptorProto,
  FieldDescriptorProto_Label as Label,
} from "@bufbuild/protobuf/wkt";
import { quote } from "../../common/errors.js";
import { LAST_FIELD_NUMBER } from "../../common/varint.js";
import { invalidPart } from "../invalid.js";
import { isIntegerType, isValidDefault } from "./defaults.js";
import { NumberRanges } from "./number-ranges.js";
import { forEachMessage, isSet } from "./resolve.js";
import { checkIdentifier, type Declaration, qualify, type Symbols, scopeOf } from "./symbols.js";

const RESERVED_BY_PROTOBUF = new NumberRanges([{ start: 19_000, end: 20_000 }]);

export class Validator {
  private readonly extensionRanges = new Map<DescriptorProto, NumberRanges>();
  /** The extension that has each number, by `extendee:number`. */
  private readonly extensions = new Map<string, string>();

  constructor(private readonly symbols: Symbols) {}

  validateFile(file: FileDescriptorProto): void {
    const validateMembers = (
      scope: string,
      enums: EnumDescriptorProto[],
      extensions: FieldDescriptorProto[],
    ): void => {
      for (const enumType of enums) validateEnum(file, enumType, qualify(scope, enumType.name));
      for (const extension of extensions) {
        const fault = this.faultOfExtension(extension, scope) ?? this.faultOfField(file, extension, "");
        if (fault) {
          throw invalidPart(file, extension, `The extension ${qualify(scope, extension.name)} ${fault}.`);
        }
      }
    };
    validateMembers(file.package, file.enumType, file.extension);
    forEachMessage(file, (message, fullName) => {
      this.validateMessage(file, message, fullName);
      validateMembers(fullName, message.enumType, message.extension);
    });
  }

  private validateMessage(file: FileDescriptorProto, message: DescriptorProto, fullName: string): void {
    if (message.options?.mapEntry && !isValidMapEntry(message)) {
      throw invalidPart(
        file,
        message,
        `The map entry ${fullName} needs just an integer, bool or string key and a value.`,
      );
    }
    if (message.options?.messageSetWireFormat && message.field.length > 0) {
      throw invalidPart(file, message, `The MessageSet ${fullName} can have only extensions.`);
    }
    const names = new Set<string>();
    for (const part of [...message.field, ...message.oneofDecl]) {
      checkIdentifier(file, part, part.name, fullName);
      if (names.has(part.name)) throw invalidPart(file, part, `${fullName}.${part.name} is defined twice.`);
      names.add(part.name);
    }

    const reserved = new NumberRanges([...message.reservedRange, ...message.extensionRange]);
    const reservedNames = new Set(message.reservedName);
    const byNumber = new Map<number, string>();
    const faultOfMember = ({ number, name, extendee }: FieldDescriptorProto): string | undefined => {
      if (number < 1 || number > LAST_FIELD_NUMBER) {
        return `has the number ${number}, outside 1 to ${LAST_FIELD_NUMBER}`;
      }
      if (byNumber.has(number)) return `has the number ${number}, as ${byNumber.get(number)} does`;
      if (reserved.has(number)) {
        return `has the number ${number}, which is reserved or set aside for extensions`;
      }
      if (reservedNames.has(name)) return "has a reserved name";
      return extendee === "" ? undefined : "names an extendee, but is no extension";
    };
    for (const field of message.field) {
      const fault =
        faultOfMember(field) ?? faultOfOneof(field, message) ?? this.faultOfField(file, field, fullName);
      if (fault) throw invalidPart(file, field, `The field ${fullName}.${field.name} ${fault}.`);
      byNumber.set(field.number, field.name);
    }
  }

  /** What is wrong with a field or an extension, as the end of a sentence. `owner` is empty for an extension. */
  private faultOfField(
    file: FileDescriptorProto,
    field: FieldDescriptorProto,
    owner: string,
  ): string | undefined {
    const { type, label } = field;
    const isNamed = type === FieldType.MESSAGE || type === FieldType.GROUP || type === FieldType.ENUM;
    const target = isNamed ? this.symbols.get(field.typeName.slice(1)) : undefined;
    if (!(type in FieldType) || !(label in Label)) return "has an unknown type or label";
    if (RESERVED_BY_PROTOBUF.has(field.number)) {
      return `has the number ${field.number}, which Protobuf reserves`;
    }
    if (file.syntax === "proto3") {
      if (label === Label.REQUIRED) return "is required, which proto3 does not allow";
      if (type === FieldType.GROUP) return "is a group, which proto3 does not allow";
      if (isSet(field, "defaultValue")) return "has a default, which proto3 does not allow";
    }
    if (isSet(field, "defaultValue") && (label === Label.REPEATED || !isValidDefault(field, target))) {
      return `cannot have the default ${quote(field.defaultValue)}`;
    }
    const isPackable =
      type === FieldType.ENUM || (!isNamed && type !== FieldType.STRING && type !== FieldType.BYTES);
    if (field.options?.packed && (label !== Label.REPEATED || !isPackable)) return "cannot be packed";
    if (target?.kind === "message" && target.proto.options?.mapEntry) {
      const isMap =
        label === Label.REPEATED &&
        type === FieldType.MESSAGE &&
        owner !== "" &&
        scopeOf(target.fullName) === owner;
      if (!isMap) return `has the type ${target.fullName}, which is the entry of another field's map`;
    }
    return undefined;
  }

  private faultOfExtension(extension: FieldDescriptorProto, scope: string): string | undefined {
    const { number, extendee, label, type } = extension;
    if (extendee === "") return "extends nothing";
    if (label === Label.REQUIRED || isSet(extension, "oneofIndex")) return "cannot be required or in a oneof";
    const { proto, fullName } = this.symbols.get(extendee.slice(1)) as Declaration & { kind: "message" };
    const ranges = this.extensionRanges.get(proto) ?? new NumberRanges(proto.extensionRange);
    this.extensionRanges.set(proto, ranges);
    const isInMessageSet = proto.options?.messageSetWireFormat;
    if (number < 1 || !ranges.has(number) || (number > LAST_FIELD_NUMBER && !isInMessageSet)) {
      return `has the number ${number}, which ${fullName} does not set aside for extensions`;
    }
    if (isInMessageSet && (type !== FieldType.MESSAGE || label === Label.REPEATED)) {
      return "extends a MessageSet, and so must be one message";
    }
    const rival = this.extensions.get(`${extendee}:${number}`);
    this.extensions.set(`${extendee}:${number}`, qualify(scope, extension.name));
    // Unrelated libraries do pick the same number for a custom option, which harms no payload.
    return rival && !fullName.startsWith("google.protobuf.")
      ? `has the number ${number}, as ${rival} does`
      : undefined;
  }
}

function faultOfOneof(field: FieldDescriptorProto, { oneofDecl }: DescriptorProto): string | undefined {
  if (!isSet(field, "oneofIndex")) return undefined;
  if (oneofDecl[field.oneofIndex] === undefined) {
    return `is in the oneof ${field.oneofIndex}, which does not exist`;
  }
  return field.label === Label.OPTIONAL ? undefined : "is in a oneof, and so cannot be repeated or required";
}

function isValidMapEntry({
  field: fields,
  nestedType,
  enumType,
  extension,
  oneofDecl,
}: DescriptorProto): boolean {
  const key = fields.find(({ number }) => number === 1);
  const value = fields.find(({ number }) => number === 2);
  return (
    key !== undefined &&
    value !== undefined &&
    fields.length + nestedType.length + enumType.length + extension.length + oneofDecl.length === 2 &&
    fields.every(({ label, type }) => label === Label.OPTIONAL && type !== FieldType.GROUP) &&
    (isIntegerType(key.type) || key.type === FieldType.BOOL || key.type === FieldType.STRING)
  );
}

function validateEnum(file: FileDescriptorProto, enumType: EnumDescriptorProto, fullName: string): void {
  const [first] = enumType.value;
  if (first === undefined) throw invalidPart(file, enumType, `The enum ${fullName} has no values.`);
  if (file.syntax === "proto3" && first.number !== 0) {
    throw invalidPart(file, first, `The first value of the enum ${fullName} must be 0 in proto3.`);
  }
  const reserved = new NumberRanges(enumType.reservedRange, true);
  const reservedNames = new Set(enumType.reservedName);
  const numbers = new Set<number>();
  for (const value of enumType.value) {
    if (reserved.has(value.number) || reservedNames.has(value.name)) {
      throw invalidPart(file, value, `The value ${value.name} of ${fullName} has a reserved name or number.`);
    }
    if (numbers.has(value.number) && !enumType.options?.allowAlias) {
      const hint = "To allow that, set option allow_alias = true.";
      throw invalidPart(file, value, `The enum ${fullName} has the number ${value.number} twice.`, hint);
    }
    numbers.add(value.number);
  }
}
