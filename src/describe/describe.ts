import type { MessagePlan } from "../codec/plan/plan.js";
import { checkDecodable } from "../codec/plan/recursion.js";
import type { Limits } from "../common/limits.js";
import { ddlOf } from "./ddl.js";
import { exampleOf } from "./example.js";
import { jsonSchemaOf, type RecordTraits } from "./json-schema.js";

export const FORMATS = [
  "json-schema",
  "spark-ddl",
  "flink-ddl",
  "spark-json-ddl",
  "flink-json-ddl",
  "example",
] as const;
export type DescriptionFormat = (typeof FORMATS)[number];

/** The dialect that a format is asked for in when the request names none. */
export function impliedDialect(format: DescriptionFormat): "spark" | "flink" | undefined {
  return format === "spark-ddl" ? "spark" : format === "flink-ddl" ? "flink" : undefined;
}

export interface Description {
  isJson: boolean;
  text: string;
}

export function describe(
  plan: MessagePlan,
  records: RecordTraits,
  format: DescriptionFormat,
  limits: Limits,
): Description {
  // An example is for encode, which takes a recursive schema in any dialect.
  if (format === "example") return { isJson: true, text: exampleOf(plan, limits) };
  checkDecodable(plan);
  if (format === "json-schema") return { isJson: true, text: JSON.stringify(jsonSchemaOf(plan, records)) };
  return {
    isJson: false,
    text: ddlOf(
      plan,
      format.startsWith("spark") ? "spark" : "flink",
      format.includes("json") ? "json reader" : records.areTyped ? "table" : "json",
    ),
  };
}
