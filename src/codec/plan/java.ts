/** What the engines inherit from running on Java. */
import { type DescExtension, type DescField, getExtension } from "@bufbuild/protobuf";
import { JavaFeatures_Utf8Validation, java } from "@bufbuild/protobuf/wkt";

/** Whether Java's parser refuses bad UTF-8 in this field's strings. In a map it always does. */
export function javaValidatesUtf8(field: DescField | DescExtension): boolean {
  const file = (field.kind === "extension" ? field.file : field.parent.file).proto;
  if (field.utf8Validation || field.fieldKind === "map" || file.options?.javaStringCheckUtf8) return true;
  const chosen = [field.proto.options?.features, file.options?.features].map(
    (features) => features && getExtension(features, java).utf8Validation,
  );
  return chosen.find(Boolean) === JavaFeatures_Utf8Validation.VERIFY;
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
