import { create } from "@bufbuild/protobuf";
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import {
  type EnumDescriptorProto,
  EnumDescriptorProto_EnumReservedRangeSchema,
  EnumDescriptorProtoSchema,
  EnumOptionsSchema,
  type EnumValueDescriptorProto,
  EnumValueDescriptorProtoSchema,
  EnumValueOptionsSchema,
} from "@bufbuild/protobuf/wkt";
import { acceptOption, acceptOptionList, parseOption } from "./parse-options.js";
import { parseReserved } from "./parse-ranges.js";
import type { Tokens } from "./tokens.js";

/** The one custom option that changes a conversion: from edition 2026 on, it renames a value in JSON. */
const JSON_OPTION = { name: "pb.enumvalue.json", number: 998, stringField: 1 };

/** Reads what follows the word `enum`. */
export function parseEnum(tokens: Tokens): EnumDescriptorProto {
  const enumType = tokens.declare(
    create(EnumDescriptorProtoSchema, { name: tokens.identifier("the enum's name") }),
  );
  tokens.block(() => {
    if (acceptOption(tokens, EnumOptionsSchema, enumType)) return;
    if (tokens.accept("reserved")) {
      for (const range of parseReserved(tokens, 2 ** 31 - 1, enumType.reservedName)) {
        enumType.reservedRange.push(create(EnumDescriptorProto_EnumReservedRangeSchema, range));
      }
      return;
    }
    const value = tokens.declare(
      create(EnumValueDescriptorProtoSchema, { name: tokens.identifier("a value's name") }),
    );
    tokens.expect("=");
    value.number = tokens.int32("the value's number");
    acceptOptionList(tokens, () => {
      if (tokens.at("(") && tokens.peek().replace(/^\./, "") === JSON_OPTION.name) {
        parseJsonName(tokens, value);
      } else {
        parseOption(tokens, EnumValueOptionsSchema, value);
      }
    });
    tokens.expect(";");
    enumType.value.push(value);
  });
  return enumType;
}

/** Reads `(pb.enumvalue.json).string = "name"`, or the same with braces. */
function parseJsonName(tokens: Tokens, value: EnumValueDescriptorProto): void {
  tokens.expect("(");
  tokens.next();
  tokens.expect(")");
  const hasBraces = !tokens.accept(".string");
  for (const token of hasBraces ? ["=", "{", "string", ":"] : ["="]) tokens.expect(token);
  const wireType = WireType.LengthDelimited;
  const data = new BinaryWriter()
    .fork()
    .tag(JSON_OPTION.stringField, wireType)
    .string(tokens.text())
    .join()
    .finish();
  if (hasBraces) tokens.expect("}");
  value.options ??= create(EnumValueOptionsSchema);
  value.options.$unknown = [{ no: JSON_OPTION.number, wireType, data }];
}
