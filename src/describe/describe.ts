import type { Options } from "../codec/options/options.js";
import type { MessagePlan } from "../codec/plan/plan.js";
import { checkDecodable } from "../codec/records.js";
import { ddlOf } from "./ddl.js";
import { exampleOf } from "./example.js";
import { jsonSchemaOf } from "./json-schema.js";

export const FORMATS = ["json-schema", "spark-ddl", "flink-ddl", "example"] as const;
export type Format = (typeof FORMATS)[number];

/** The dialect that a format is asked for in when the request names none. */
export function impliedDialect(format: Format): Options["dialect"] | undefined {
  return format === "spark-ddl" ? "spark" : format === "flink-ddl" ? "flink" : undefined;
}

export function describe(
  plan: MessagePlan,
  options: Options,
  format: Format,
): { isJson: boolean; text: string } {
  // An example is for encode, which takes a recursive schema in any dialect.
  if (format === "example") return { isJson: true, text: exampleOf(plan) };
  checkDecodable(plan, options);
  if (format === "json-schema") return { isJson: true, text: JSON.stringify(jsonSchemaOf(plan, options)) };
  return { isJson: false, text: ddlOf(plan, format === "spark-ddl" ? "spark" : "flink") };
}
