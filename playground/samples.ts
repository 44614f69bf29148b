/** Each shows something that the converter does beside plain JSON. */
export interface Sample {
  /** Files in examples/. */
  schema: string;
  json: string;
  options: Record<string, string>;
  /** Hex to add to the payload once it is encoded. */
  more?: string;
}

export const SAMPLES: Record<string, Sample> = {
  "A message": { schema: "person.proto", json: "person.json", options: {} },
  "Spark row": {
    schema: "person.proto",
    json: "person.json",
    options: { dialect: "spark" },
  },
  "Kafka dump": {
    schema: "person.proto",
    json: "people.json",
    options: { framing: "length32", header: "confluent", "confluent.id": "7", mode: "PERMISSIVE" },
    // A tombstone, a record whose name is not UTF-8, and one from a later version that has a field 9.
    more: "ffffffff 0000000c0000000007000a024dfc1003 000000110000000008000a04416c616e100448e807".replaceAll(
      " ",
      "",
    ),
  },
  "OTLP trace": { schema: "trace.proto", json: "trace.json", options: { dialect: "otlp" } },
};
