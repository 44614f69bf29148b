/** What the engines inherit from running on Java. */

import { getExtension } from "@bufbuild/protobuf";
import {
  type FileDescriptorProto,
  type JavaFeatures,
  JavaFeatures_Utf8Validation,
  java,
} from "@bufbuild/protobuf/wkt";
import type { Field } from "../../common/fields.js";

function fileOf(field: Field): FileDescriptorProto {
  return (field.kind === "extension" ? field.file : field.parent.file).proto;
}

/** The Java features that the field or its file sets, the nearest first. */
function javaFeaturesOf(field: Field): JavaFeatures[] {
  return [field.proto.options?.features, fileOf(field).options?.features].flatMap((features) =>
    features ? getExtension(features, java) : [],
  );
}

/** Whether Java's parser refuses bad UTF-8 in this field's strings. In a map it always does. */
export function javaValidatesUtf8(field: Field): boolean {
  if (field.utf8Validation || field.fieldKind === "map" || fileOf(field).options?.javaStringCheckUtf8)
    return true;
  return (
    javaFeaturesOf(field)
      .map(({ utf8Validation }) => utf8Validation)
      .find(Boolean) === JavaFeatures_Utf8Validation.VERIFY
  );
}

/** In a proto2 message, Java takes even an enum of a proto3 file to be closed. */
export function javaClosesEnum(field: Field): boolean {
  const chosen = javaFeaturesOf(field).find((features) => Object.hasOwn(features, "legacyClosedEnum"));
  return chosen?.legacyClosedEnum ?? ["", "proto2"].includes(fileOf(field).syntax);
}

/** The string that this text would be between quotes in Java source. A backslash that starts no escape stays. */
export function unescapeJava(text: string): string {
  return text.replace(
    /\\(?:u+([0-9a-fA-F]{4})|([0-3]?[0-7]{1,2})|([btnfr"'\\]))/g,
    (_, hex?: string, octal?: string, letter = "") => {
      if (hex ?? octal) return String.fromCharCode(Number.parseInt((hex ?? octal) as string, hex ? 16 : 8));
      return "\b\t\n\f\r"["btnfr".indexOf(letter)] ?? letter;
    },
  );
}
