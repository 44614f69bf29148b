import type { JsonSchema } from "../../describe/report-schema.js";
import { queryOf, TEXT } from "../openapi/schema-parts.js";

export type Page = { Querystring: { limit: number; after?: string } };

export const NEXT = { type: ["string", "null"] };

/** `pattern` is that of the keys. */
export function pageQuery(pattern: string): JsonSchema {
  return queryOf({
    limit: { type: "integer", minimum: 1, maximum: 1000, default: 100, description: "The most on a page." },
    after: { ...TEXT, pattern, description: "The `next` of the page before." },
  });
}

/** `found` has one item more than the limit, if there is another page. */
export function pageOf<Item>(
  found: Item[],
  limit: number,
  keyOf: (item: Item) => string,
): { items: Item[]; next: string | null } {
  return { items: found.slice(0, limit), next: found.length > limit ? keyOf(found[limit - 1]) : null };
}
