/** What a field that is not there is printed as. */

import { type DescFile, ScalarType } from "@bufbuild/protobuf";
import { Edition, FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";
import { enumDefaultOf, type Field } from "../../common/fields.js";
import { floatJson } from "../decimal.js";
import { byteTextOf } from "../logical/byte-texts.js";
import { DATE } from "../logical/dates.js";
import { DIALECTS } from "../options/dialects.js";
import type { CodecOptions } from "../options/options.js";
import { contentOf } from "./bytes-fields.js";
import { is64Bit, isUnsigned } from "./kinds.js";
import { Kind, type Slot } from "./plan.js";

export function absenceOf(field: Field, options: CodecOptions, rootFile: DescFile): Slot["absence"] {
  const dialect = DIALECTS[options.dialect];
  if (field.kind === "extension" && !dialect.rows) return "omitted";
  const { edition } = dialect.syntaxFromRoot
    ? rootFile
    : field.kind === "extension"
      ? field.file
      : field.parent.file;
  const isImplicit = field.presence === FeatureSet_FieldPresence.IMPLICIT;
  const isProto3 = edition === Edition.EDITION_PROTO3 || (edition !== Edition.EDITION_PROTO2 && isImplicit);
  const rules = dialect.absence(options)[isProto3 ? "proto3" : "proto2"];

  if (field.fieldKind === "scalar" || field.fieldKind === "enum") {
    if (isImplicit && options.emitDefaults) return "default";
  }
  const absence =
    field.fieldKind === "list" || field.fieldKind === "map"
      ? rules.collection
      : field.fieldKind === "message"
        ? rules.message
        : rules[isImplicit ? "plain" : "scalar"];
  if (absence !== "declared") return absence;
  return declaredDefaultOf(field) === undefined ? "null" : "default";
}

function declaredDefaultOf(field: Field): unknown {
  if (field.fieldKind === "enum") return field.proto.defaultValue || undefined;
  if (field.fieldKind !== "scalar") return undefined;
  if (field.scalar !== ScalarType.BYTES && contentOf(field) !== "text") return field.getDefaultValue();
  // @bufbuild/protobuf would drop the escaped quotes.
  return Object.hasOwn(field.proto, "defaultValue") ? unescapeBytes(field.proto.defaultValue) : undefined;
}

/** A descriptor writes bytes with C's escapes. */
function unescapeBytes(text: string): Buffer {
  const unescapeOne = (_: string, octal?: string, hex?: string, letter = ""): string => {
    if (octal ?? hex) return String.fromCharCode(Number.parseInt((octal ?? hex) as string, octal ? 8 : 16));
    return "\x07\b\f\n\r\t\v"["abfnrtv".indexOf(letter)] ?? letter;
  };
  const escaped = Buffer.from(text).toString("latin1");
  return Buffer.from(
    escaped.replace(/\\(?:([0-7]{1,3})|[xX]([0-9a-fA-F]{1,2})|(.))/gs, unescapeOne),
    "latin1",
  );
}

/** The JSON of a default value: the field's declared one or its enum's first, or else the kind's zero. */
export function defaultJson(field: Field | undefined, printedKind: Kind, quoted: boolean): string {
  const value = field?.enum ? enumDefaultOf(field, field.enum).number : field && declaredDefaultOf(field);
  switch (printedKind) {
    case Kind.Message:
      return "{}";
    case Kind.Enum:
      return JSON.stringify(field?.enum && enumDefaultOf(field, field.enum).jsonName);
    case Kind.String:
      return JSON.stringify(`${value ?? ""}`);
    case Kind.Bytes:
    case Kind.Hex:
      return `"${Buffer.from((value ?? []) as Uint8Array).toString(printedKind === Kind.Hex ? "hex" : "base64")}"`;
    case Kind.Uuid:
    case Kind.Ip:
      return `"${byteTextOf(printedKind)?.format(Buffer.from((value ?? []) as Uint8Array)) ?? ""}"`;
    case Kind.Date:
      return `"${DATE.format(BigInt((value ?? 0) as number))}"`;
    case Kind.Bool:
      return String(value ?? false);
    case Kind.Float:
      return floatJson(Math.fround(Number(value ?? 0)), false);
    case Kind.Double:
      return floatJson(Number(value ?? 0), true);
    default: {
      const integer = BigInt((value ?? 0) as number | bigint);
      const digits = isUnsigned(printedKind)
        ? integer
        : BigInt.asIntN(is64Bit(printedKind) ? 64 : 32, integer);
      return quoted ? `"${digits}"` : `${digits}`;
    }
  }
}
