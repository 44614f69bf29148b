/** The Python packages and the jars that the system tests need. They are pinned, and kept between runs. */

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { folderWith, ROOT } from "./files.js";

export const CACHE = process.env.PROTOSHIFT_TOOLS ?? join(homedir(), ".cache/protoshift");
export const DEPENDENCY_PLUGIN = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1";

export function output(
  command: string,
  args: string[],
  options: { cwd?: string; input?: string; env?: object } = {},
) {
  const env = { ...process.env, ...options.env };
  try {
    return execFileSync(command, args, {
      ...options,
      env,
      encoding: "utf8",
      maxBuffer: 1 << 30,
      stdio: "pipe",
    });
  } catch (error) {
    const { stdout, stderr } = error as { stdout: string; stderr: string };
    throw new Error(`${command} failed:\n${stdout?.slice(-6000)}\n${stderr?.slice(-6000)}`);
  }
}

/** A folder for this list of versions. One that was left half done is filled again. */
function installed(kind: string, versions: string, install: (folder: string) => void) {
  const folder = join(CACHE, `${kind}-${createHash("sha256").update(versions).digest("hex").slice(0, 12)}`);
  if (existsSync(join(folder, "done"))) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  install(folder);
  writeFileSync(join(folder, "done"), versions);
  return folder;
}

/** The `bin` folder of a virtual environment with these packages. */
export function pythonWith(...packages: string[]) {
  const folder = installed("python", packages.join(" "), (venv) => {
    output("python3", ["-m", "venv", venv]);
    output(join(venv, "bin/pip"), ["install", "--quiet", ...packages]);
  });
  return join(folder, "bin");
}

/** The files of these Maven artifacts, each `group:artifact:version` and perhaps `:type:classifier`, and of their dependencies. */
export function maven(...artifacts: string[]) {
  const folder = installed("maven", artifacts.join(" "), (cwd) => {
    const element = (artifact: string) =>
      artifact
        .split(":")
        .map((part, index) => {
          const name = ["groupId", "artifactId", "version", "type", "classifier"][index];
          return `<${name}>${part}</${name}>`;
        })
        .join("");
    const dependencies = artifacts
      .map((artifact) => `<dependency>${element(artifact)}</dependency>`)
      .join("");
    writeFileSync(
      join(cwd, "pom.xml"),
      `<project><modelVersion>4.0.0</modelVersion>${element("protoshift:tools:1")}<dependencies>${dependencies}</dependencies></project>`,
    );
    output(
      "mvn",
      ["--batch-mode", "--quiet", `${DEPENDENCY_PLUGIN}:copy-dependencies`, "-DoutputDirectory=files"],
      { cwd },
    );
  });
  return readdirSync(join(folder, "files")).map((name) => join(folder, "files", name));
}

/** Generated classes need the protoc of their runtime's version. */
export function protocOfMaven(version: string) {
  const [path] = maven(
    `com.google.protobuf:protoc:${version}:exe:linux-${process.arch === "arm64" ? "aarch_64" : "x86_64"}`,
  );
  chmodSync(path, 0o755);
  return path;
}

export const SPARK_VERSION = "4.3.0";

/** Spark, and the libraries that judge tables and write to Kafka. */
export function dataTools() {
  const bin = pythonWith(
    `pyspark==${SPARK_VERSION}`,
    "pyarrow==26.0.1",
    "pandas==3.1.2",
    "duckdb==2.0.1",
    "polars==2.2.0",
    "protobuf==7.37.1",
    "mypy==2.5.0",
    "confluent-kafka[protobuf,schemaregistry]==2.16.2",
  );
  const python = join(bin, "python");
  const sparkHome = output(python, [
    "-c",
    "import importlib.util as u; print(u.find_spec('pyspark').submodule_search_locations[0])",
  ]).trim();
  return { bin, python, sparkHome };
}

export function sparkProtobufJar() {
  return maven(`org.apache.spark:spark-protobuf_2.13:${SPARK_VERSION}`).find((path) =>
    path.includes("/spark-protobuf"),
  ) as string;
}

/** The linters, and what reads openapi.yaml. */
export function pythonTools() {
  return pythonWith(
    "ruff==0.17.8",
    "openapi-python-client==0.29.1",
    "python-dateutil==4.0.0",
    "schemathesis==4.32.5",
  );
}

/** A folder with our Python package, installed by pip from a copy of its own folder. */
export function installSparkPackage() {
  const folder = folderWith();
  cpSync(join(ROOT, "python"), join(folder, "source"), { recursive: true });
  output(
    join(dataTools().bin, "pip"),
    ["install", "--quiet", "--target", "packages", "./source", "urllib3==2.8.1"],
    { cwd: folder },
  );
  return join(folder, "packages");
}

/** The environment of a PySpark job that stays on loopback. */
export function sparkEnvironment(...jars: string[]) {
  const { python, sparkHome } = dataTools();
  const classPath = [sparkProtobufJar(), ...jars].join(":");
  const settings = [
    "ui.enabled=false",
    "driver.host=127.0.0.1",
    `executor.extraClassPath=${classPath}`,
    "sql.session.timeZone=UTC",
  ];
  return {
    SPARK_HOME: sparkHome,
    SPARK_SCALA_VERSION: "2.13",
    SPARK_LOCAL_IP: "127.0.0.1",
    SPARK_LOCAL_HOSTNAME: "127.0.0.1",
    PYSPARK_PYTHON: python,
    PYSPARK_SUBMIT_ARGS: `--driver-class-path ${classPath} ${settings.map((one) => `--conf spark.${one}`).join(" ")} pyspark-shell`,
    PYTHONDONTWRITEBYTECODE: "1",
  };
}
