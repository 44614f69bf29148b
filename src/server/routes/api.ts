import { DECODE_ROUTE } from "./decode.js";
import { DESCRIBE_ROUTES } from "./describe.js";
import { ENCODE_ROUTE } from "./encode.js";
import { INSPECT_ROUTE } from "./inspect.js";
import { PROBE_ROUTES } from "./probes.js";
import type { Route } from "./route.js";
import { SCHEMA_ROUTES } from "./schemas.js";

/** The routes that openapi.yaml describes, in its order. */
export const API_ROUTES: Route[] = [
  DECODE_ROUTE,
  ENCODE_ROUTE,
  INSPECT_ROUTE,
  ...DESCRIBE_ROUTES,
  ...SCHEMA_ROUTES,
  ...PROBE_ROUTES,
];
