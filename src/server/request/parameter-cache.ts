/** Most callers send the same few parameters again and again, and parsing them costs more than a small message. */

import { LRUCache } from "lru-cache";
import { MiB } from "../../common/limits.js";
import type { Parameters } from "../../convert/parameters.js";

export function createParameterCache(): LRUCache<string, Parameters> {
  return new LRUCache({ maxSize: 16 * MiB, sizeCalculation: (_, text) => 1500 + 6 * text.length });
}
