/** Chooses among the readings of a payload, by how well their messages fit. */
import type { Layers } from "../options.js";
import type { Reading } from "./readings.js";

/** How a message that is well formed fits its type. */
export interface Fit {
  unknownFields: number;
  hasKnownField: boolean;
}

/** Undefined for a message that is malformed. */
export type Judge = (message: Buffer, layers: Layers) => Fit | undefined;

interface Candidate {
  reading: Reading;
  /** What speaks against it, the weightiest first. */
  doubts: number[];
}

/** The layers of the one best reading. Undefined if none reads, or if two that differ read equally well. */
export function chooseLayers(readings: Iterable<Reading>, judge: Judge): Layers | undefined {
  const candidates: Candidate[] = [];
  for (const reading of readings) {
    const doubts = doubtsAbout(reading, judge);
    if (doubts) candidates.push({ reading, doubts });
  }
  const [best, ...others] = candidates.sort(compare);
  const hasRival = others.some(
    (other) => compare(best, other) === 0 && !haveSameMessages(best.reading, other.reading),
  );
  return hasRival ? undefined : best?.reading.layers;
}

function doubtsAbout(
  { layers, messages, isUnlikely, hasStatus }: Reading,
  judge: Judge,
): number[] | undefined {
  let [unknownFields, filled] = [0, 0];
  for (const message of messages) {
    const fit = judge(message, layers);
    // Many bytes read as fields that nobody knows.
    if (fit === undefined || (message.length > 0 && !fit.hasKnownField)) return undefined;
    unknownFields += fit.unknownFields;
    if (message.length > 0) filled++;
  }
  const empty = messages.length - filled;
  if (filled === 0 && !hasStatus) return undefined;
  // Any byte is a varint, and each zero of a longer length reads as an empty record.
  if (layers.framing === "delimited" && (empty > filled || (unknownFields > 0 && filled < 2)))
    return undefined;
  // A line's record is plainly there, even if it is empty. Counting it would favour joining all lines into one message.
  return [Number(unknownFields > 0), Number(isUnlikely), layers.framing === "lines" ? 0 : empty];
}

function compare(one: Candidate, other: Candidate): number {
  return one.doubts.reduce((order, doubt, index) => order || doubt - other.doubts[index], 0);
}

function haveSameMessages({ messages }: Reading, other: Reading): boolean {
  return (
    messages.length === other.messages.length &&
    messages.every((message, index) => message.equals(other.messages[index]))
  );
}
