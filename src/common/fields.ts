import type { DescEnum, DescEnumValue, DescExtension, DescField } from "@bufbuild/protobuf";

export type Field = DescField | DescExtension;

const indexes = new WeakMap<DescEnum, Map<string, DescEnumValue>>();

/**
 * An enum field's declared default, or else the enum's first value. Of several names for its number, this is the first.
 * The descriptor's own method searches all the values for each field.
 */
export function enumDefaultOf({ proto }: Field, type: DescEnum): DescEnumValue {
  if (proto.defaultValue === "") return type.values[0];
  let byName = indexes.get(type);
  if (byName === undefined) {
    const firsts = new Map(type.values.toReversed().map((value) => [value.number, value]));
    byName = new Map(type.values.map(({ name, number }) => [name, firsts.get(number) as DescEnumValue]));
    indexes.set(type, byName);
  }
  return byName.get(proto.defaultValue) ?? type.values[0];
}
