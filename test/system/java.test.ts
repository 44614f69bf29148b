/** Real jars, from Debian's protoc, javac and Protobuf runtime. */

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { SEED } from "../support/depth.js";
import { folderWith } from "../support/files.js";
import { randomFrom } from "../support/random.js";
import { startService } from "../support/service.js";
import { ORDER_BYTES, ORDER_JSON, SHOP_FILES } from "../support/shop.js";
import { concat, delimited, varint } from "../support/wire.js";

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

test("bad UTF-8 is replaced exactly as Java replaces it", async () => {
  const random = randomFrom(SEED);
  const edges = [
    0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0, 0xf1, 0xf4,
    0xf5, 0xff,
  ];
  const strings = Array.from({ length: 50_000 }, () =>
    Buffer.from(Array.from({ length: 1 + random.below(7) }, () => random.pick(edges))),
  );
  const cwd = folderWith({
    "Read.java": `public class Read { public static void main(String[] arguments) throws Exception {
      for (String line : new String(System.in.readAllBytes()).split(" ")) {
        String text = com.google.protobuf.ByteString.copyFrom(java.util.Base64.getDecoder().decode(line)).toStringUtf8();
        System.out.write((text + "\\n").getBytes("UTF-8"));
      }
      System.out.flush();
    } }`,
  });
  const input = strings.map((bytes) => bytes.toString("base64")).join(" ");
  const expected =
    `${execFileSync("java", ["-cp", RUNTIME, "Read.java"], { cwd, input, maxBuffer: 1 << 26 })}`
      .trimEnd()
      .split("\n");
  const { decode } = await service.converterOf("message A { repeated string s = 1; }", "A");
  expect(
    (await decode(Buffer.concat(strings.map((bytes) => delimited(1, bytes))), { dialect: "spark" })).json.s,
  ).toEqual(expected);
});
