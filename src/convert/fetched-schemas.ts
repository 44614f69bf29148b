/** The schemas that one payload's records have named in a registry. */

import { ProtoshiftError } from "../common/errors.js";
import { limitExceeded } from "../common/limits.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import type { MessageConverter, RegistryId } from "../target/converter.js";
import type { LoadedSchema } from "../target/loaded-schema.js";

/** Every task carries all that has been fetched, so a payload that names countless ids starts afresh at this many. */
const MAX_FETCHED = 256;

export class FetchedSchemas {
  readonly byId = new Map<RegistryId, LoadedSchema | ProtoshiftError>();
  private readonly awaited = new Set<RegistryId>();
  private record = -1;
  private fetchesForRecord = 0;

  constructor(private readonly converter: MessageConverter) {
    const { schema, options } = converter;
    if (schema && options.confluentId !== undefined) this.byId.set(options.confluentId, schema);
  }

  /** Adds the schema that a record needs, or why there is none. At once if it is cached. */
  fetch(id: RegistryId, record: number): MaybePromise<void> {
    const { converter, byId } = this;
    this.fetchesForRecord = record === this.record ? this.fetchesForRecord + 1 : 1;
    this.record = record;
    // All the schemas of a record must be at hand at one time, even if the map starts afresh on the way.
    if (this.fetchesForRecord > MAX_FETCHED)
      throw new ProtoshiftError(
        "LIMIT_EXCEEDED",
        `The cells of one record may name at most ${MAX_FETCHED / 2} schemas.`,
      );
    if (byId.size === MAX_FETCHED) byId.clear();
    const keep = (found: unknown): void => {
      if (found instanceof Error && !(found instanceof ProtoshiftError)) throw found;
      byId.set(id, found as LoadedSchema | ProtoshiftError);
    };
    let finding: unknown;
    try {
      finding = converter.findSchema?.(id);
    } catch (error) {
      finding = error;
    }
    if (!(finding instanceof Promise)) return keep(finding);
    if (this.awaited.add(id).size <= converter.limits.registryLookups) return finding.then(keep, keep);
    finding.catch(() => undefined);
    throw limitExceeded("registryLookups", converter.limits);
  }
}
