/** The messages that a payload fits, as a hint for one that names none or seems to name the wrong one. */
import { ProtoshiftError } from "../common/errors.js";
import { andThen, type MaybePromise } from "../common/maybe-promise.js";
import type { Conversion } from "../convert/conversion.js";
import type { Runner } from "../convert/runner.js";
import { isMostlyUnknown, noteWarning } from "../convert/summary.js";
import type { MessageConverter } from "../target/converter.js";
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

/** For a conversion that is done. If its fields were mostly unknown, its warnings get the messages that fit better. */
export function warnOfBetterMessages(conversion: Conversion, runner: Runner): MaybePromise<void> {
  const { converter, summary, sample } = conversion;
  const { schema, options } = converter;
  if (!isMostlyUnknown(summary) || conversion.isInColumn || sample === undefined) return;
  if (schema === undefined || schema.summary.messages.length < 2 || !maySearch(converter)) return;
  return andThen(runner.identify(schema, sample, options), (candidates) => {
    const named = `.${converter.request.message}`;
    if (candidates.length > 0 && !`.${candidates[0].message}`.endsWith(named))
      noteWarning(summary, bestOf(candidates));
  });
}
