/** What the command says on standard error. */

import type { ProtoshiftError } from "../../common/errors.js";
import type { Run } from "../../convert/run.js";
import { parameterNamed } from "../../options/parameters.js";
import { isOptionKey } from "../../options/parse-options.js";
import { flagOfLimit } from "./arguments.js";

/** Errors name options as the service takes them: `framing=grpc` is `--framing grpc` here. */
export function inFlags(text: string): string {
  return text
    .replace(/(?<=\s)\/(decode|encode)\b/g, "protoshift $1")
    .replace(/(?<![\w"-])([a-z][\w.-]*)=(?=\w)/g, (whole, key: string) =>
      isOptionKey(key) || parameterNamed(key) ? `--${key} ` : whole,
    );
}

/** An error may quote the payload, which must not be able to drive the terminal. */
export function say(text: string): void {
  process.stderr.write(`protoshift: ${text.replace(/[^\P{Cc}\n]/gu, "?")}\n`);
}

export function sayWarnings(warnings: readonly string[] = []): void {
  for (const warning of warnings) say(`warning: ${warning}`);
}

export function reportError(error: ProtoshiftError): void {
  const { code, message, facts } = error;
  const { file, record, path, offset, line, column, limit, hint } = facts;
  const place = [
    file && !message.includes(file) && `file ${file}`,
    record !== undefined && `record ${record}`,
    path && `field ${path}`,
    offset !== undefined && `byte ${offset}`,
    column !== undefined && `line ${line}, column ${column}`,
  ];
  const lines = [
    `${code}: ${limit ? message.replace(/\.$/, ` (${flagOfLimit(limit)}).`) : message}`,
    place.some(Boolean) && `  at ${place.filter(Boolean).join(", ")}`,
    hint && `  hint: ${inFlags(hint)}`,
  ];
  say(lines.filter(Boolean).join("\n"));
}

/** Nothing is lost in silence, though the status is 0. */
export function reportSummary({ summary, conversion }: Run, file?: string): void {
  const { converter, direction } = conversion;
  const { encoding, framing } = converter.options;
  const tell = (text: string): void => say(file ? `${file}: ${text}` : text);
  const { records, malformed, malformedRecords, unknownFields, grpcStatus, grpcMessage } = summary;
  if (grpcStatus)
    tell(`the call ended with the gRPC status ${grpcStatus}${grpcMessage ? `: ${grpcMessage}` : ""}`);
  if (unknownFields > 0)
    tell(`fields that the schema lacks were skipped: ${unknownFields}. --report shows where they are.`);
  if (summary.overwrittenFields > 0) {
    const likely =
      encoding === "binary" ? "--framing delimited, which needs a length before each" : "--framing lines";
    const advice =
      framing === "none"
        ? ` If the input has several records, try ${likely}.`
        : " A record may hold a key and a value, or several messages.";
    tell(`values that a later one overwrote: ${summary.overwrittenFields}.${advice}`);
  }
  if (summary.skipped > 0) tell(`records of other types were left out: ${summary.skipped} of ${records}.`);
  if (summary.cutTimes > 0)
    tell(
      `timestamps and durations that lost their nanoseconds: ${summary.cutTimes}. In a table, --time.unit nanoseconds keeps them whole.`,
    );
  for (const warning of summary.warnings ?? []) tell(`warning: ${warning}`);
  if (malformed === 0) return;
  const fate = direction === "inspect" ? "" : ", and were dropped, nulled or salvaged";
  const numbers = `${malformedRecords.slice(0, 10).join(", ")}${malformed > 10 ? ", …" : ""}`;
  tell(`${malformed} of ${records} records were malformed${fate}: ${numbers}`);
}
