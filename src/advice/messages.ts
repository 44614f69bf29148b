/** The messages that a payload fits, as a hint for one that names none or seems to name the wrong one. */

import { ProtoshiftError } from "../common/errors.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import type { Options } from "../options/option-table.js";
import type { Sample } from "../payload/sample.js";
import type { MessageConverter } from "../target/converter.js";
import type { LoadedSchema } from "../target/loaded-schema.js";
import type { Candidate } from "./identify/identify.js";

export type { Candidate };

/** Whether naming a message would mend the error: none is named, or the files of a tree do not compile together. */
export function lacksMessage(error: unknown): error is ProtoshiftError {
  if (!(error instanceof ProtoshiftError)) return false;
  return error.code === "INVALID_REQUEST"
    ? error.facts.candidates !== undefined
    : error.facts.roots !== undefined;
}

/** Adds the best candidates to an error that says no message was named. */
export function suggestCandidates({ code, facts }: ProtoshiftError, candidates: Candidate[]): void {
  if (candidates.length === 0) return;
  // An ambiguous name has candidates of its own, which only their files tell apart.
  const isAmbiguous = code === "AMBIGUOUS_MESSAGE";
  if (!isAmbiguous) facts.candidates = candidates.map(({ message }) => message);
  facts.hint = `${bestOf(candidates, isAmbiguous)} ${facts.roots ? facts.hint : "Set message=NAME."}`;
}

function bestOf(candidates: Candidate[], withFiles = false): string {
  const names = candidates
    .slice(0, 3)
    .map(({ message, file }) => (withFiles ? `${message} in ${file}` : message));
  return `The payload fits best: ${names.join(", ")}.`;
}

/**
 * A schema may leave out most fields on purpose, and its traffic must not pay for a search at every payload. So each
 * converter has this many in a while, which is more than a person tries.
 */
const SEARCHES = { count: 20, milliseconds: 60_000 };

const searches = new WeakMap<MessageConverter, { left: number; until: number }>();

function maySearch(converter: MessageConverter): boolean {
  const [known, now] = [searches.get(converter), performance.now()];
  const allowance =
    known && now < known.until ? known : { left: SEARCHES.count, until: now + SEARCHES.milliseconds };
  searches.set(converter, allowance);
  return allowance.left-- > 0;
}

export type Identify = (schema: LoadedSchema, sample: Sample, options: Options) => MaybePromise<Candidate[]>;

/** For a payload whose fields were mostly unknown: a warning that names the messages which fit it better, if any do. */
export function betterMessagesFor(
  converter: MessageConverter,
  sample: Sample,
  identify: Identify,
): MaybePromise<string | undefined> {
  const { schema, options, request } = converter;
  if (schema === undefined || schema.summary.messages.length < 2 || !maySearch(converter)) return undefined;
  const warningOf = (candidates: Candidate[]): string | undefined =>
    candidates.length > 0 && !`.${candidates[0].message}`.endsWith(`.${request.message}`)
      ? bestOf(candidates)
      : undefined;
  const search = identify(schema, sample, options);
  // The result stands even if the pool has no time for a hint.
  return search instanceof Promise ? search.then(warningOf, () => undefined) : warningOf(search);
}
