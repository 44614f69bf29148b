/** Finds what any payload would fail on, so that faults of the schema and the options come before those of the data. */

import { checkDecodable } from "../codec/plan/recursion.js";
import { ProtoshiftError } from "../common/errors.js";
import { parsePath } from "../describe/locate.js";
import { ROW_FORMATS } from "../rows/formats.js";
import { rootFileOf } from "../schema/header-lookup.js";
import type { MessageConverter } from "../target/converter.js";
import type { Conversion, Direction } from "./job.js";
import { checkLabels } from "./sinks/labels.js";
import { headerOf } from "./sinks/protobuf.js";
import { checkTable } from "./sinks/table.js";

const CHECKS: Record<Direction, (converter: MessageConverter) => void> = {
  decode(converter) {
    const { options, stack, hasPlan } = converter;
    if (hasPlan || stack.header === undefined) checkDecodable(converter.plan);
    if (hasPlan) checkLabels(converter, converter.plan);
    if (options.recordType && stack.header === undefined)
      throw new ProtoshiftError(
        "INVALID_OPTION",
        "record.type needs a header that names each record's message.",
      );
    const table = options.rows && ROW_FORMATS[options.rows].table;
    if (table) checkTable(converter, table);
  },

  encode(converter) {
    converter.stack.checkWritable();
    checkRegistration(converter);
    headerOf(converter);
  },

  inspect(converter) {
    parsePath(converter.options.inspectPath);
    if (converter.hasPlan) void converter.plan;
    else if (converter.stack.isTextFormat && !converter.schema && !converter.findSchema)
      throw new ProtoshiftError("INVALID_OPTION", "The text format cannot be read without a schema.");
  },
};

export function checkConversion({ direction, converter }: Conversion): void {
  if (converter.checked.has(direction)) return;
  CHECKS[direction](converter);
  converter.checked.add(direction);
}

/** What is written under a registry's id must be what its consumers expect under that id. */
function checkRegistration({ schema, plan: { desc }, stack }: MessageConverter): void {
  const registration = schema?.facts.registration;
  if (schema === undefined || registration === undefined) return;
  if (registration.encrypts) {
    const detail = `The registry's schema has a rule that encrypts its ${registration.encrypts}, and encode would write plain text.`;
    throw new ProtoshiftError("INVALID_REQUEST", detail, {
      hint: "Write this subject with a client that has its keys.",
    });
  }
  if (stack.header?.write && desc.file !== rootFileOf(schema.linked)) {
    const detail = `${desc.typeName} is in a file that the subject's schema imports, so no header can name it.`;
    throw new ProtoshiftError("MESSAGE_NOT_FOUND", detail, {
      hint: `Use the subject of ${desc.file.proto.name}.`,
    });
  }
}
