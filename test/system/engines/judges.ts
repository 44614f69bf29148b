/** The engines, each behind a Java class that takes a list of jobs. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "../../support/files.js";
import { dataTools, maven, output, protocOfMaven, sparkProtobufJar } from "../../support/tools.js";
import type { Typed } from "./typed-values.js";

export type Engine = "spark" | "flink" | "feathub";

export interface Job {
  task: "decode" | "encode" | "readJson" | "writeJson";
  /** Spark goes by the descriptor set, in base64, and Flink by the class that was generated from the files. */
  set: string;
  message: string;
  className: string;
  options: Record<string, string>;
  ddl?: string;
  inputs: Typed[];
}

type Attempt<Value> = [value: Value, failure: null] | [value: null, failure: string];

/** Spark also gives the type of its result and that of the job's DDL, in one notation, and the first as JSON. */
export type Verdict = Attempt<{
  type?: string;
  typeOfDdl?: string;
  json?: string;
  outcomes: Attempt<Typed>[];
}>;

const FLINK = {
  flink: { version: "2.3.0", protoc: "4.32.1" },
  feathub: { version: "1.16.1", protoc: "3.21.2" },
};

/** `schemas` are the .proto files of each that the jobs will name. */
export function judgeOf(engine: Engine, schemas: Record<string, string>[]) {
  const cwd = folderWith({ ...Object.assign({}, ...schemas), "java/.keep": "", "classes/.keep": "" });
  const name = engine === "spark" ? "SparkJudge" : "FlinkJudge";
  const libraries = ["protobuf", "json", "table-common", "table-runtime", "core"];
  const jars =
    engine === "spark"
      ? [join(dataTools().sparkHome, "jars/*"), sparkProtobufJar()]
      : maven(...libraries.map((library) => `org.apache.flink:flink-${library}:${FLINK[engine].version}`));
  if (engine !== "spark") {
    const protoc = protocOfMaven(FLINK[engine].protoc);
    for (const files of schemas)
      output(protoc, ["-I.", "-I/usr/include", "--java_out=java", ...Object.keys(files)], { cwd });
  }
  const generated = readdirSync(join(cwd, "java"), { recursive: true, encoding: "utf8" }).flatMap((path) =>
    path.endsWith(".java") ? `java/${path}` : [],
  );
  const classPath = ["classes", ...jars].join(":");
  const quick = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];
  output(
    "javac",
    [
      ...quick.map((flag) => `-J${flag}`),
      "-proc:none",
      "-nowarn",
      "-encoding",
      "UTF-8",
      "-cp",
      classPath,
      "-d",
      "classes",
      ...[name, "Attempts"].map((file) => join(import.meta.dirname, `${file}.java`)),
      ...generated,
    ],
    { cwd },
  );
  return (jobs: Job[]): Verdict[] => {
    writeFileSync(join(cwd, "jobs.json"), JSON.stringify(jobs));
    const opened = ["sun.nio.ch", "sun.util.calendar"].map(
      (part) => `--add-opens=java.base/${part}=ALL-UNNAMED`,
    );
    output(
      "java",
      [
        ...quick,
        ...opened,
        "-Dfile.encoding=UTF-8",
        "-cp",
        classPath,
        `engines.${name}`,
        "jobs.json",
        "verdicts.json",
      ],
      { cwd },
    );
    return JSON.parse(readFileSync(join(cwd, "verdicts.json"), "utf8"));
  };
}
