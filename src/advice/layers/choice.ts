/** Chooses among the readings of a payload, by how well their messages fit. */
import { HEADERS } from "../../payload/formats.js";
import type { Layers } from "../../payload/options.js";
import type { Reading } from "./readings.js";

/** How a message that is well formed fits its type. */
export interface Fit {
  unknownFields: number;
  overwrittenFields: number;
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
    // Many bytes read as fields that nobody knows. And no writer gives a field twice: those are two messages.
    if (fit === undefined || (message.length > 0 && !fit.hasKnownField) || fit.overwrittenFields > 0)
      return undefined;
    unknownFields += fit.unknownFields;
    if (message.length > 0) filled++;
  }
  if (filled === 0 && !hasStatus) return undefined;
  // Any byte is a varint, and a space in a literal is a tag. Such readings need every field to be known.
  const isWeak =
    layers.encoding === "literal" ||
    HEADERS[layers.header]?.lacksMagic ||
    (layers.framing === "delimited" && filled < 2);
  return isWeak && unknownFields > 0 ? undefined : [Number(unknownFields > 0), Number(isUnlikely)];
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
