import type { Registry } from "../catalog/catalog.js";
import type { Limits } from "../common/limits.js";

/** What the routes work with. */
export interface Services {
  limits: Limits;
  registry: Registry;
  isStopping(): boolean;
  renderMetrics(): Promise<string>;
}
