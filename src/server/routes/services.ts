import type { SchemaCatalog } from "../../catalog/catalog.js";
import type { Dispatcher } from "../../pool/dispatcher.js";
import type { ServerConfig } from "../config.js";

/** What each plugin of routes is given. */
export interface Services {
  config: ServerConfig;
  catalog: SchemaCatalog;
  dispatcher: Dispatcher;
  isStopping(): boolean;
  renderMetrics(): Promise<string>;
}
