import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { MAIN, runCommand } from "../support/command.js";
import { folderWith, hex } from "../support/files.js";
import { ORDER_BYTES, ORDER_JSON, SHOP_FILES } from "../support/shop.js";
import { lengthPrefixed } from "../support/wire.js";

const root = folderWith({ ...SHOP_FILES, "order.bin": ORDER_BYTES });
const ORDER = ["--schema", join(root, "acme/shop/order.proto"), "--message", "Order"];

test.each(["acme/shop/order.proto", "."])("--schema %s brings its imports", async (path) => {
  expect(await runCommand(["decode", "-s", path, "-m", "Order", "order.bin"], "", root)).toMatchObject({
    status: 0,
    text: `${ORDER_JSON}\n`,
  });
});

test("a switch needs no value, and does not take the file for one", async () => {
  const { text } = await runCommand([
    "decode",
    ...ORDER,
    "--columns=order_id",
    "--emit-default-values",
    join(root, "order.bin"),
  ]);
  expect(text).toBe('{"orderId":"é"}\n');
});

test("-o writes its file only on success", async () => {
  const cwd = folderWith({ "out.bin": "old" });
  const encode = (json: string) =>
    runCommand(["encode", ...ORDER, "--framing", "delimited", "-o", "out.bin"], json, cwd);
  expect((await encode('{}\n{"orderId":1}\n')).status).toBe(1);
  expect([readdirSync(cwd), `${readFileSync(join(cwd, "out.bin"))}`]).toEqual([["out.bin"], "old"]);
  expect((await encode(ORDER_JSON)).status).toBe(0);
  expect(readFileSync(join(cwd, "out.bin"))).toEqual(lengthPrefixed(ORDER_BYTES));
});

test("each record is printed as soon as it is read, and a closed pipe ends the command quietly", async () => {
  const child = spawn(process.execPath, [MAIN, "decode", ...ORDER, "--framing", "delimited"]);
  child.stdin.write(lengthPrefixed(ORDER_BYTES));
  expect(`${(await once(child.stdout, "data"))[0]}`).toBe(`${ORDER_JSON}\n`);
  await once(child.stdout.destroy(), "close");
  child.stdin.write(lengthPrefixed(ORDER_BYTES));
  expect(await Promise.all([text(child.stderr), once(child, "close")])).toEqual(["", [0, null]]);
});

test.each([
  [[...ORDER], lengthPrefixed(ORDER_BYTES), 1, "--framing delimited"],
  [[...ORDER, "--max-message-bytes", "2"], ORDER_BYTES, 1, "(--max-message-bytes)"],
  [[...ORDER, "--mode", "dropmalformed"], hex("0a"), 0, "1 of 1 records"],
  [[...ORDER, "--framng", "grpc"], "", 2, "Did you mean framing?"],
  [[...ORDER, "nope.bin"], "", 2, "nope.bin"],
  [["--schema", "nope.proto", "--message", "A"], "", 2, "nope.proto"],
])("decode %j ends with its status and its cause", async (args, input, status, cause) => {
  expect(await runCommand(["decode", ...args], input)).toMatchObject({
    status,
    errors: expect.stringContaining(cause),
  });
});
