import { createHash } from "node:crypto";
import type { DescMessage } from "@bufbuild/protobuf";

/** Equal for two definitions of a message whose fields, at any depth, convert alike. */
export function fingerprintOf(root: DescMessage): string {
  const hash = createHash("sha256");
  const messages = new Set([root]);
  for (const { typeName, fields, file } of messages) {
    hash.update(JSON.stringify([typeName, file.edition]));
    for (const field of fields) {
      const { name, jsonName, number, fieldKind, scalar, presence, oneof, message, proto } = field;
      const encoding = ["mapKey", "packed", "delimitedEncoding"].map((trait) => Reflect.get(field, trait));
      const values = field.enum && [
        field.enum.open,
        ...field.enum.values.map((value) => [value.name, value.number]),
      ];
      const traits = [fieldKind, scalar, presence, oneof?.name, message?.typeName, proto.defaultValue];
      hash.update(JSON.stringify([name, jsonName, number, traits, encoding, values]));
      if (message) messages.add(message);
    }
  }
  return hash.digest("hex");
}
