/** Real jars, from Debian's protoc, javac and Protobuf runtime. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { startService } from "../support/service.js";
import { ORDER_BYTES, ORDER_JSON, SHOP_FILES } from "../support/shop.js";
import { concat, varint } from "../support/wire.js";

const RUNTIME = "/usr/share/java/protobuf.jar";
const service = await startService();

function jarOf(files: Record<string, string>) {
  const cwd = folderWith({ ...files, "java/.keep": "", "classes/.keep": "" });
  execFileSync("/usr/bin/protoc", ["-I.", "-I/usr/include", "--java_out=java", ...Object.keys(files)], {
    cwd,
  });
  const sources = readdirSync(join(cwd, "java"), { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".java"),
  );
  execFileSync(
    "javac",
    [
      "-nowarn",
      "-encoding",
      "UTF-8",
      "-cp",
      RUNTIME,
      "-d",
      "classes",
      ...sources.map((name) => `java/${name}`),
    ],
    { cwd, stdio: "pipe" },
  );
  execFileSync("jar", ["cf", "out.jar", "-C", "classes", "."], { cwd });
  return readFileSync(join(cwd, "out.jar"));
}

async function expectOrder(jar: Uint8Array, className: string) {
  const { json } = await service.post("/schemas", {}, jar);
  expect(json.files).toEqual(Object.keys(SHOP_FILES));
  expect(
    (
      await service.post(
        "/decode",
        { "protobuf.jar_path": json.id, "protobuf.class_name": className },
        ORDER_BYTES,
      )
    ).text,
  ).toBe(ORDER_JSON);
}

describe("with an outer class", () => {
  const jar = jarOf(SHOP_FILES);
  const className = "com.acme.shop.OrderOuterClass$Order";

  test("a plain jar", async () => {
    expect(Object.keys(unzipSync(jar))).toContain(`${className.replaceAll(".", "/")}.class`);
    await expectOrder(jar, className);
  });

  test("a fat jar, with the runtime's classes and stray resources", async () => {
    await expectOrder(
      zipSync({
        ...unzipSync(readFileSync(RUNTIME)),
        ...unzipSync(jar),
        "junk.proto": concat("not a schema"),
      }),
      className,
    );
  });

  test("an executable jar of jars", async () => {
    const nested = zipSync(
      { "BOOT-INF/lib/shop.jar": jar, "BOOT-INF/lib/protobuf.jar": readFileSync(RUNTIME) },
      { level: 0 },
    );
    await expectOrder(nested, className);
  });

  test("inline, and in the schema folder", async () => {
    expect(
      (
        await service.form("/decode", [
          ["descriptor", jar],
          ["message", className],
          ["data", ORDER_BYTES],
        ])
      ).text,
    ).toBe(ORDER_JSON);
    const mounted = await startService({ PROTOSHIFT_SCHEMA_DIR: folderWith({ "shop.jar": jar }) });
    expect(
      (await mounted.post("/decode", { "protobuf.message-class-name": className }, ORDER_BYTES)).text,
    ).toBe(ORDER_JSON);
  });

  test("a jar that lacks an imported file's classes says which", async () => {
    const partial = unzipSync(jar, { filter: ({ name }) => name.startsWith("com/") });
    expect((await service.post("/schemas", {}, zipSync(partial))).json.missing).toEqual([
      "acme/common/money.proto",
    ]);
  });
});

test("with java_multiple_files", async () => {
  const files = Object.fromEntries(
    Object.entries(SHOP_FILES).map(([name, text]) => [name, `${text}option java_multiple_files = true;`]),
  );
  await expectOrder(jarOf(files), "com.acme.shop.Order");
});

test("a descriptor that is split over many strings, with every byte value in it", async () => {
  const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  const fields = (message: number) =>
    Array.from(
      { length: 20 },
      (_, index) => `optional int32 ${"long_".repeat(20)}m${message}_f${index} = ${index + 1};`,
    ).join(" ");
  const messages = Array.from({ length: 60 }, (_, message) => `message M${message} { ${fields(message)} }`);
  const last = `message Last { optional int32 n = 1; optional bytes b = 2 [default = "${everyByte.toString("hex").replace(/../g, "\\x$&")}"]; optional string s = 3 [default = "é\\0語"]; }`;
  const { schema, decode } = await service.converterOf(
    jarOf({ "big_file.proto": `syntax = "proto2"; ${messages.join("\n")} ${last}` }),
    "BigFile$Last",
  );
  // One string constant holds at most 65,535 bytes.
  expect((await service.get(`/schemas/${schema}/descriptor`)).bytes.length).toBeGreaterThan(2 * 65_535);
  expect((await decode(varint(1, 1), { dialect: "flink-pb" })).json).toEqual({
    n: 1,
    b: everyByte.toString("base64"),
    s: "é\0語",
  });
});
