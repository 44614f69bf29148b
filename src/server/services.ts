import type { SchemaCatalog } from "../catalog/catalog.js";
import type { Limits } from "../common/limits.js";

/** What the routes work with. */
export interface Services {
  limits: Limits;
  catalog: SchemaCatalog;
  isStopping(): boolean;
  renderMetrics(): Promise<string>;
}
