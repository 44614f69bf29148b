/** Lays out a message: which fields are columns, in which order, under which names. */

import type { DescExtension, DescField, DescMessage } from "@bufbuild/protobuf";
import type { Field } from "../../common/fields.js";
import { extensionColumnNames, type Selection } from "../columns/select.js";
import { DIALECTS } from "../options/dialects.js";
import { NameTable } from "./name-table.js";
import { isInMapEntry, type Layout, type Slot } from "./plan.js";
import { compileSlot, type SlotContext } from "./slots.js";
import { compileTags } from "./tag-table.js";

export function compileLayout(
  desc: DescMessage,
  fields: readonly DescField[],
  extensions: readonly DescExtension[],
  selection: Selection | undefined,
  context: SlotContext,
): Layout {
  const { dialect, names, extensions: hasExtensionColumns } = context.options;
  const { rows } = DIALECTS[dialect];
  const all: Field[] = [...fields, ...extensions.toSorted((a, b) => a.number - b.number)];
  // ProtoJSON goes by number, as the wire mostly does, which spares decode a sort.
  const natural = !rows ? all.toSorted((a, b) => a.number - b.number) : hasExtensionColumns ? all : fields;
  const columns = selection ? [...selection.keys()] : natural;

  // proto2 lets two fields share a JSON name. Printing both under it would lose one.
  const jsonNamesClash = new Set(all.map((field) => field.jsonName)).size < all.length;
  const columnNames = extensionColumnNames(desc, extensions);
  const nameOf = (field: Field): string =>
    field.kind === "extension"
      ? ((rows ? columnNames.get(field) : undefined) ?? field.jsonName)
      : names === "proto" || jsonNamesClash
        ? field.name
        : field.jsonName;
  const oneofs = new Map(desc.oneofs.map((oneof, index) => [oneof, index]));

  const slots = [...new Set([...columns, ...all])].map((field, index) => {
    const oneof = (field.oneof && oneofs.get(field.oneof)) ?? -1;
    const chosen = selection?.get(field);
    return compileSlot({ field, index, name: nameOf(field), oneof, chosen }, context);
  });
  const isMessageSet = desc.proto.options?.messageSetWireFormat === true;
  const layout = layOut(slots, columns.length, oneofs.size, isMessageSet);
  if (!context.printsAsJava) return layout;
  // Java's printer parses an Any without extensions, so they are unknown fields to decode. Encode still takes them.
  return {
    ...layout,
    tags: compileTags(
      slots.filter(({ field }) => field.kind === "field"),
      columns.length,
      isMessageSet,
    ),
  };
}

/** The tables over slots that are already in order. */
export function layOut(
  slots: Slot[],
  columnCount: number,
  oneofCount: number,
  isMessageSet: boolean,
): Layout {
  const columns = slots.slice(0, columnCount);
  const required = slots.filter((slot) => slot.required);
  const keys = [
    ...columns.map((slot) => [slot.name, slot] as const),
    ...columns.flatMap((slot) => otherNamesOf(slot).map((name) => [name, slot] as const)),
  ];
  return {
    slots,
    columnCount,
    oneofCount,
    bitWords: (slots.length + 31) >> 5,
    required,
    requiredCount: required.length,
    printsAbsent: columns.some((slot) => slot.absence !== "omitted"),
    tags: compileTags(slots, columnCount, isMessageSet),
    keys: new NameTable(keys, ":"),
  };
}

function otherNamesOf(slot: Slot): string[] {
  const { field } = slot;
  // Some libraries name an item of a MessageSet after its type.
  if (field.kind === "extension")
    return [field.jsonName, ...(slot.inMessageSet ? [`[${field.message?.typeName}]`] : [])];
  return isInMapEntry(slot) ? [] : [field.name, field.jsonName];
}
