/** Chooses the plan for a record by its header, and by the schema that the header names. */

import type { DescMessage } from "@bufbuild/protobuf";
import { fixFor, settingsIn } from "../../advice/layers/fix.js";
import { fitOf } from "../../codec/index.js";
import type { MessagePlan } from "../../codec/plan/plan.js";
import { ProtoshiftError, unlessRefused } from "../../common/errors.js";
import { type BadRecord, malformed } from "../../common/records.js";
import { converterRequest } from "../../options/parameters.js";
import { parseOptions } from "../../options/parse-options.js";
import type { HeadedRecord } from "../../payload/headers/header.js";
import { rootFileOf } from "../../schema/header-lookup.js";
import type { MessageConverter } from "../../target/converter.js";
import type { LoadedSchema } from "../../target/loaded-schema.js";
import type { Item } from "../interfaces.js";
import type { Pass } from "../pass.js";
import { type ConversionSummary, noteLacking, noteMessage, noteWarning } from "../summary.js";
import { withBadHeader } from "./layers.js";

/** Whether a record fits a message must not depend on the caller's options. */
const PLAIN = converterRequest(undefined, parseOptions([]));

/** It gives nothing for a record that `record.type` leaves out, or whose schema must be fetched first. */
export function choosePlan(item: Item, pass: Pass): Item | undefined {
  const { converter, task, result } = pass;
  const { content, header } = item;
  if (content === null && converter.options.recordType !== "") return undefined;
  if (!Buffer.isBuffer(content)) return item;
  const id = header?.id ?? header?.guid;
  if (id !== undefined && task.schemas?.has(id) === false) {
    result.missingSchema = id;
    return undefined;
  }
  pass.countUnpacked(content.length);
  // Inspecting needs no schema.
  if (converter.schema === undefined && task.schemas === undefined) return item;
  if (header === undefined) return { content, plan: converter.plan };
  const plan = planOrFault(pass, { header, message: content, withoutIndexes: item.withoutIndexes });
  if (plan === undefined) return undefined;
  if ("code" in plan) {
    const isFaultOfIndexes = plan.code === "MESSAGE_NOT_FOUND" || plan.fix !== undefined;
    return isFaultOfIndexes ? withBadHeader(plan, pass) : { content: plan };
  }
  noteMessage(result.summary, plan.desc.typeName);
  noteLacking(result.summary, plan.lackingColumns);
  return { content, plan, header };
}

/** A record whose header names no schema or no message is a bad record like any other. */
function planOrFault(pass: Pass, record: HeadedRecord): MessagePlan | BadRecord | undefined {
  try {
    return planOfHeader(pass, record);
  } catch (error) {
    if (!(error instanceof ProtoshiftError && ["SCHEMA_NOT_FOUND", "MESSAGE_NOT_FOUND"].includes(error.code)))
      throw error;
    return { code: error.code, detail: error.message, hint: error.hint };
  }
}

/** Undefined for a record that `record.type` leaves out. */
function planOfHeader(
  { converter, task: { schemas }, result: { summary } }: Pass,
  record: HeadedRecord,
): MessagePlan | BadRecord | undefined {
  const { header } = record;
  if (schemas === undefined) {
    const schema = converter.schema as LoadedSchema;
    const lacking = lackingIndexes(record, converter, schema);
    if (lacking) return lacking;
    if (isOfOtherType(record, converter, schema)) return undefined;
    return converter.hasPlan ? converter.plan : planNamedBy(record, converter, summary);
  }
  const found = schemas.get(header.id ?? header.guid ?? "");
  const writer = found instanceof ProtoshiftError ? undefined : found;
  const reader = converter.schema ? converter : writer?.converterFor(converter.request);
  if (reader === undefined)
    throw (
      found ??
      new ProtoshiftError("SCHEMA_NOT_FOUND", "The record's header has no schema id.", {
        hint: "Give its schema.",
      })
    );
  // A subject's own schema stands in for one that cannot be had.
  const written = writer ?? (reader.schema as LoadedSchema);
  const lacking = lackingIndexes(record, reader, written);
  if (lacking) return lacking;
  if (converter.options.recordType !== "") {
    // Only its own schema can say that a record is of another type.
    if (found instanceof ProtoshiftError) throw found;
    if (isOfOtherType(record, reader, written)) return undefined;
  }
  const encrypts = written.facts.registration?.encrypts;
  if (encrypts === "payload")
    return malformed("The record stays encrypted: its schema has the rule ENCRYPT_PAYLOAD.");
  if (encrypts)
    noteWarning(summary, "The schema has the rule ENCRYPT, and the fields that it covers stay encrypted.");
  if (!reader.hasPlan) return planNamedBy(record, reader, summary);
  const other = otherMessageOf(record, reader, written);
  if (other === undefined) return reader.plan;
  // The registry is down, so this record's type is unknown. Fail the request: a lenient mode would lose a good record.
  if (found instanceof ProtoshiftError && found.code === "REGISTRY_UNAVAILABLE") throw found;
  return {
    ...malformed(`The record's header says that it is a ${other}, not a ${reader.plan.desc.typeName}.`),
    hint: "Name no message and no subject to read each record as its own type.",
  };
}

/**
 * Some writers leave the indexes out, and the message's first field may then pass for them and be lost. So a record is bad
 * if its indexes name no message and it also reads without them. Otherwise a named message overrides the indexes.
 */
function lackingIndexes(
  { header, withoutIndexes }: HeadedRecord,
  reader: MessageConverter,
  writer: LoadedSchema,
): BadRecord | undefined {
  if (withoutIndexes === undefined || unlessRefused(() => reader.messagesOf(header, writer)))
    return undefined;
  const { schema = writer, options } = reader;
  const desc = reader.hasPlan ? reader.plan.desc : rootFileOf(schema.linked).messages[0];
  if (!unlessRefused(() => fitOf(schema.converterFor(PLAIN).planOf(desc), withoutIndexes.message)))
    return undefined;
  const fix = fixFor({ ...options, header: withoutIndexes.format }, options);
  return {
    code: reader.hasPlan ? "MALFORMED_PROTOBUF" : "MESSAGE_NOT_FOUND",
    detail: `The indexes [${header.indexes}] name no message, and the record reads as ${desc.typeName} without them.`,
    hint: `Its writer may leave the indexes out, as KafkaJS does. Set ${settingsIn(fix)}.`,
    fix,
  };
}

function isOfOtherType({ header }: HeadedRecord, reader: MessageConverter, writer: LoadedSchema): boolean {
  const { recordType } = reader.options;
  if (recordType === "") return false;
  const meant = reader.messagesOf(header, writer);
  const ending = recordType.startsWith(".") ? recordType : `.${recordType}`;
  return meant.length > 0 && !meant.some(({ typeName }) => `.${typeName}`.endsWith(ending));
}

/** The name of the writer's message, if the reader has that beside its own. If not, it is taken to have been renamed. */
function otherMessageOf(
  { header }: HeadedRecord,
  reader: MessageConverter,
  writer: LoadedSchema,
): string | undefined {
  const meant = unlessRefused(() => reader.messagesOf(header, writer)) ?? [];
  if (meant.some(({ typeName }) => typeName === reader.plan.desc.typeName)) return undefined;
  return meant.find(({ typeName }) => reader.schema?.linked.registry.getMessage(typeName))?.typeName;
}

function planNamedBy(
  { header, message }: HeadedRecord,
  converter: MessageConverter,
  summary: ConversionSummary,
): MessagePlan {
  const schema = converter.schema as LoadedSchema;
  const meant = converter.messagesOf(header, schema);
  if (meant.length === 1) return converter.planOf(meant[0]);
  if (meant.length === 0) {
    // Apicurio's own reader then takes the first.
    const [first, second] = rootFileOf(schema.linked).messages;
    if (second)
      noteWarning(
        summary,
        `A header names no message, and was read as ${first.typeName}. Set message to be sure.`,
      );
    return converter.planOf(first);
  }
  const fits = (desc: DescMessage): boolean =>
    unlessRefused(() => fitOf(schema.converterFor(PLAIN).planOf(desc), message))?.unknownFields === 0;
  const fitting = meant.filter(fits);
  const [chosen] = fitting.length > 0 ? fitting : meant;
  if (fitting.length !== 1) {
    const others = meant.flatMap((desc) => (desc === chosen ? [] : desc.typeName)).join(" or ");
    noteWarning(
      summary,
      `The indexes [${header.indexes}] were read as ${chosen.typeName}, but may mean ${others}. Set confluent.indexes to skip-maps or count-maps.`,
    );
  }
  return converter.planOf(chosen);
}
