import type { Limits } from "../limits.js";
import type { Registry } from "../registry/registry.js";

/** What the routes work with. */
export interface Services {
  limits: Limits;
  registry: Registry;
  isStopping(): boolean;
  renderMetrics(): Promise<string>;
}
