import { execFileSync, execSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { chromium, type Page } from "playwright-core";
import { afterAll, afterEach, expect, test } from "vitest";
import { zipOf } from "../support/archives.js";
import { bufConvert, protoc } from "../support/buf.js";
import { clientOf } from "../support/client.js";
import { MAIN, startCommand } from "../support/command.js";
import { folderWith, ROOT } from "../support/files.js";
import { ORDER_BYTES, ORDER_JSON, SHOP_FILES } from "../support/shop.js";
import { rowsOf } from "../support/tables.js";
import { concat, delimited, lengthPrefixed } from "../support/wire.js";

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim(),
  args: ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
afterAll(() => browser.close());

const { url } = await startCommand({ PROTOSHIFT_BASE_PATH: "/tools/proto" });
const example = (name: string) => readFileSync(join(ROOT, "examples", name), "utf8");
const SAMPLE_HEX = bufConvert(
  protoc({ "person.proto": example("person.proto") }),
  "example.Person",
  "json",
  example("person.json"),
).toString("hex");

const complaints: string[] = [];
afterEach(() => expect(complaints.splice(0)).toEqual([]));

/** Anything that the page fetches from outside its prefix, and any script or policy error, fails the test. */
async function open(base = `${url}/tools/proto`, options: Parameters<typeof browser.newContext>[0] = {}) {
  const context = await browser.newContext({
    viewport: { width: 1280, height: 900 },
    permissions: ["clipboard-read", "clipboard-write"],
    ...options,
  });
  const page = await context.newPage();
  page.on("request", (request) => request.url().startsWith(base) || complaints.push(request.url()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on(
    "console",
    (line) => /Content Security Policy|Trusted/.test(line.text()) && complaints.push(line.text()),
  );
  await page.goto(base);
  await page.waitForSelector("[name=dialect]");
  return page;
}

const poll = <Value>(read: () => Promise<Value>) => expect.poll(read, { timeout: 15_000 });
const valueIn = (page: Page, id: string) => poll(() => page.inputValue(id));
const textIn = (page: Page, selector: string) => poll(() => page.innerText(selector));
const clipboardOf = (page: Page) => page.evaluate(() => navigator.clipboard.readText());

async function openSample(options = {}) {
  const page = await open(undefined, options);
  await page.click("text=A message");
  await valueIn(page, "#json").toContain('"tags": [\n');
  expect(await page.inputValue("#bytes")).toBe(SAMPLE_HEX);
  return page;
}

/** What each kind of copied code prints, in a folder that has the package. */
async function runSnippets(page: Page) {
  const cwd = folderWith({ "node_modules/.bin/.keep": "" });
  symlinkSync(ROOT, join(cwd, "node_modules/protoshift"));
  symlinkSync(MAIN, join(cwd, "node_modules/.bin/protoshift"));
  const printed: string[] = [];
  for (const [kind, mark, program, ...flags] of [
    ["curl", /^curl .*--form/s, "sh", "-c"],
    ["command", /npx protoshift/, "sh", "-c"],
    ["library", /^import /, process.execPath, "--input-type=module", "-e"],
  ] as const) {
    await page.click(`#copy-${kind}`);
    await poll(() => clipboardOf(page)).toMatch(mark);
    printed.push(
      execFileSync(program, [...flags, await clipboardOf(page)], { cwd, stdio: "pipe" })
        .toString()
        .trim(),
    );
  }
  return printed;
}

const litBytes = (page: Page) =>
  poll(async () => (await page.locator("#dump .hex .lit").allInnerTexts()).join(""));
const litJson = (page: Page) =>
  poll(async () => (await page.locator("#json-backdrop .lit").allTextContents()).join());

/** The text area lies over the value. */
async function pointAt(page: Page, text: string) {
  const { x, y } = (await page.locator("#json-backdrop span", { hasText: text }).first().boundingBox()) as {
    x: number;
    y: number;
  };
  await page.mouse.move(x + 10, y + 8);
}

/** With SCREENSHOTS set to a folder, the pages are saved there to be looked at. */
async function shoot(page: Page, name: string) {
  if (process.env.SCREENSHOTS) {
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  }
}

test("the sample converts, and a 64-bit number shows exactly", async () => {
  const page = await openSample();
  await page.selectOption("[name=dialect]", "spark");
  await valueIn(page, "#json").toContain('"id": 9007199254740993,');
  expect(
    await page
      .locator("#messages option")
      .evaluateAll((options) => options.map((option) => option.getAttribute("value"))),
  ).toEqual(["example.Person", "example.Address"]);
  await page.selectOption("#encoding", "base64");
  await valueIn(page, "#bytes").toBe(Buffer.from(SAMPLE_HEX, "hex").toString("base64"));
});

test("dropped schema files and a payload, or pasted base64, give JSON", async () => {
  const page = await open();
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [path, text] of files) transfer.items.add(new File([text], path.split("/").pop() as string));
    return transfer;
  }, Object.entries(SHOP_FILES));
  await page.dispatchEvent("#schema", "drop", { dataTransfer });
  await textIn(page, "#schema-status").toBe("3 messages in money.proto, order.proto");
  await page.fill("#message", "acme.shop.Order");
  await page.setInputFiles("#bytes-file", {
    name: "order.bin",
    mimeType: "application/octet-stream",
    buffer: ORDER_BYTES,
  });
  await valueIn(page, "#json").toBe(JSON.stringify(JSON.parse(ORDER_JSON), undefined, 2));
  await page.fill("#bytes", "CgJoaQ==");
  await valueIn(page, "#json").toContain('"orderId": "hi"');
});

test("edited JSON, starting from the example, gives bytes to copy, download or get with each kind of code", async () => {
  const page = await open();
  await page.fill(
    "#schema",
    await clientOf(url).upload('syntax = "proto3"; message Note { string text = 1; }'),
  );
  await valueIn(page, "#message").toBe("Note");
  await page.click("#example");
  await valueIn(page, "#bytes").toBe("0a0474657874");
  await page.fill("#json", `{"text": "'$x"}`);
  await valueIn(page, "#bytes").toBe("0a03272478");

  await page.click("#copy-bytes");
  await poll(() => clipboardOf(page)).toBe("0a03272478");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download-bytes")]);
  expect(readFileSync(await download.path()).toString("hex")).toBe("0a03272478");
  expect(await runSnippets(page)).toEqual(Array(3).fill("0a03272478"));

  for (const button of ["#download-parquet", "#download-arrow"]) {
    const [table] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
    expect(await rowsOf(readFileSync(await table.path()))).toEqual([{ text: "'$x" }]);
  }
});

test("an error is shown at its byte and field", async () => {
  const page = await openSample({ colorScheme: "dark" });
  await page.fill("#json", '{\n  "name": "é",\n  "address": {"city": 12}\n}');
  await textIn(page, "#problem").toContain("field address.city");
  expect(await page.innerText("#problem mark")).toBe("12");
  await page.fill("#bytes", SAMPLE_HEX.replace("4c6f6e", "4cff6e"));
  await textIn(page, "#problem").toContain("field address.city, byte 37");
  expect(await page.innerText("#dump mark")).toBe("ff");
  await shoot(page, "error-dark");
});

test("bytes with no schema are inspected, and markup in them stays text", async () => {
  const page = await open();
  const markup = "<img src=x onerror=alert(1)>";
  await page.fill("#bytes", `0a1c${Buffer.from(markup).toString("hex")}`);
  await textIn(page, "#tree").toContain(markup);
  await page.fill("#schema", `import "${markup}"; message M { optional Missing m = 1; }`);
  await textIn(page, "#problem").toContain(markup);
  expect(await page.locator("img").count()).toBe(0);
});

test("a key is asked for, used, and kept out of the curl command", async () => {
  const page = await open((await startCommand({ PROTOSHIFT_API_KEYS: "s3cret" })).url);
  await page.click("text=A message");
  await textIn(page, "#problem").toContain("UNAUTHENTICATED");
  await page.fill("#key", "s3cret");
  await valueIn(page, "#bytes").toBe(SAMPLE_HEX);
  await page.click("#copy-curl");
  await poll(() => clipboardOf(page)).toContain("$PROTOSHIFT_KEY");
  expect(await clipboardOf(page)).not.toContain("s3cret");
});

test("the keyboard reaches every control, and a phone needs no sideways scrolling", async () => {
  const page = await open(undefined, { viewport: { width: 360, height: 740 } });
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await valueIn(page, "#bytes").toBe(SAMPLE_HEX);
  const reached = new Set([""]);
  for (let step = 0; step < 45; step++) {
    await page.keyboard.press("Tab");
    reached.add(await page.evaluate(() => document.activeElement?.id ?? ""));
  }
  const controls = await page
    .locator("button:visible, textarea, #message, #encoding, #dump, [type=file]")
    .evaluateAll((all) => all.map(({ id }) => id));
  expect(controls.filter((id) => !reached.has(id))).toEqual([]);
  await shoot(page, "phone");
  await page.click("text=More options");
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test("light and dark differ, and the reference page renders offline", async () => {
  const pages = [
    await open(undefined, { colorScheme: "light" }),
    await open(undefined, { colorScheme: "dark" }),
  ];
  const [light, dark] = await Promise.all(
    pages.map((page) => page.evaluate(() => getComputedStyle(document.body).backgroundColor)),
  );
  expect(light).not.toBe(dark);
  await pages[0].click("text=API reference");
  await pages[0].click("[data-path='/healthz']");
  await pages[0].click("text=Execute");
  await textIn(pages[0], ".live-responses-table tbody .response-col_status").toBe("200");
  await shoot(pages[0], "docs");
});

test("a value and its bytes light each other, by pointer and by keyboard", async () => {
  const page = await openSample();
  const city = `0a06${Buffer.from("London").toString("hex")}`;
  await page.waitForSelector("#json-backdrop .colour-0");
  await pointAt(page, "London");
  await litBytes(page).toBe(city);
  expect(await page.innerText("#field")).toMatch(/^address\.city · field 1 · string · wire type 2 \(LEN\)/);
  await shoot(page, "playground");
  await page.locator("#dump .hex > *").nth(2).hover();
  await litJson(page).toBe('"name": "Ada"');
  await page.focus("#dump");
  await page.keyboard.press("ArrowRight");
  await litJson(page).toBe('"id": "9007199254740993"');
  await page.mouse.move(0, 0);
  await page.focus("#json");
  for (const key of ["Control+Home", "ArrowDown", "End", "ArrowLeft"]) await page.keyboard.press(key);
  await litBytes(page).toBe("0a03416461");
  expect((await runSnippets(page)).map((json) => JSON.parse(json))).toEqual(
    Array(3).fill(JSON.parse(example("person.json"))),
  );
});

test("a fix is a button", async () => {
  const page = await openSample();
  await page.fill("#bytes", gzipSync(Buffer.from("0a026869", "hex")).toString("base64"));
  await textIn(page, "#fix").toBe("Set compression=gzip");
  await shoot(page, "fix");
  await page.click("#fix");
  await valueIn(page, "#json").toContain('"name": "hi"');
});

test("a Kafka dump is a table, with its bad record and its unknown field marked", async () => {
  const page = await open(undefined, { colorScheme: "dark" });
  await page.click("text=Kafka dump");
  await textIn(page, "#records-note").toBe("5 records, 1 of them bad.");
  expect(await page.innerText("#records .bad")).toMatch(/3\s+MALFORMED_PROTOBUF in name/);
  await textIn(page, "#status").toContain("1 unknown field");
  await page.click("#records >> text=Alan");
  expect((await page.locator("#dump .hex .unknown").allInnerTexts()).join("")).toBe("48e807");
  await page.locator("#dump .hex .unknown").first().hover();
  await shoot(page, "kafka-dark");
  await page.setViewportSize({ width: 360, height: 740 });
  await shoot(page, "kafka-phone");
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test("the other samples convert, and the result type is a click away", async () => {
  const page = await open();
  await page.click("text=OTLP trace");
  await valueIn(page, "#bytes").toContain("7d3a91c04be25f68");
  await page.click("text=Spark row");
  await valueIn(page, "#json").toContain('"post_code": null');
  await page.click("#show-type");
  await textIn(page, "#type").toContain("json-schema.org");
  await page.selectOption("#type-format", "spark-ddl");
  await textIn(page, "#type").toContain("`joined_at` TIMESTAMP");
  await shoot(page, "spark");
});

test("a name can be picked, a folder opened, and an archive read", async () => {
  await clientOf(url).send("put", "/names/notes", {}, "message Named {}");
  const page = await open();
  await page.selectOption("#stored", "notes@latest");
  await valueIn(page, "#message").toBe("Named");

  const folder = folderWith({ ...SHOP_FILES, "README.md": "No schema." });
  const { x, y } = (await page.locator("#schema").boundingBox()) as { x: number; y: number };
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"] as const)
    await session.send("Input.dispatchDragEvent", {
      type,
      x: x + 20,
      y: y + 20,
      data: { items: [], files: [folder], dragOperationsMask: 1 },
    });
  await textIn(page, "#schema-status").toMatch(/^3 messages in .*acme\/shop\/order.proto/);

  const buffer = Buffer.from(zipOf({ "good.proto": "message Good {}", "broken.proto": "message {" }));
  await page.setInputFiles("#schema-files", { name: "all.zip", mimeType: "application/zip", buffer });
  await textIn(page, "#schema-status").toBe("1 message in all.zip");
  await page.setInputFiles("#schema-folder", folder);
  await textIn(page, "#schema-status").toMatch(/^3 messages/);
});

test("of a large result only the start is on the page, and all of it can be downloaded", async () => {
  const page = await openSample();
  await page.selectOption("[name=framing]", "delimited");
  await page.setInputFiles("#bytes-file", {
    name: "dump.bin",
    mimeType: "application/octet-stream",
    buffer: Buffer.alloc(6_000_000, "050a03416461", "hex"),
  });
  await textIn(page, "#records-note").toBe("1,000,000 records, 0 of them bad.");
  expect([
    (await page.inputValue("#json")).length < 100_000,
    (await page.locator("*").count()) < 10_000,
  ]).toEqual([true, true]);
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download-records")]);
  expect(JSON.parse(readFileSync(await download.path(), "utf8"))).toHaveLength(1_000_000);
});

test("a name that still resolves stays, and no result outlives an error", async () => {
  const page = await open();
  const source =
    'syntax = "proto3"; package p; message First { int32 a = 1; } message Order { int32 b = 1; }';
  await page.fill("#schema", source);
  await valueIn(page, "#message").toBe("p.First");
  await page.fill("#message", "Order");
  await page.fill("#json", '{"b":1}');
  await page.fill("#schema", `${source} message Third {}`);
  await textIn(page, "#schema-status").toBe("3 messages");
  await valueIn(page, "#bytes").toBe("0801");
  expect(await page.inputValue("#message")).toBe("Order");
  await page.fill("#json", '{"b":"x"}');
  await valueIn(page, "#bytes").toBe("");
});

test("a second folder is added to the first", async () => {
  const page = await open();
  for (const [name, text] of Object.entries(SHOP_FILES))
    await page.setInputFiles("#schema-folder", folderWith({ [name]: text }));
  await textIn(page, "#schema-status").toMatch(/^3 messages/);
});

test("the message is suggested, and a reload keeps the schema and the options", async () => {
  const page = await open();
  const source = 'syntax = "proto3"; message Count { int32 n = 1; } message Note { string text = 1; }';
  await page.fill("#schema", source);
  await valueIn(page, "#message").toBe("Count");
  await page.fill("#bytes", "050a03416461");
  await page.click("#suggest");
  await page.click("#suggestions button:has-text('Note')");
  await valueIn(page, "#json").toContain('"text": "Ada"');
  await page.reload();
  await valueIn(page, "#schema").toBe(source);
  await valueIn(page, "#message").toBe("Note");
  await valueIn(page, "select[name=framing]").toBe("delimited");
});

const openPayload = (page: Page, buffer: Buffer) =>
  page.setInputFiles("#bytes-file", { name: "large.bin", mimeType: "application/octet-stream", buffer });

test("50,000 records are paged, and the table jumps to the bad ones", async () => {
  const page = await openSample();
  await page.selectOption("[name=framing]", "delimited");
  await page.selectOption("[name=mode]", "DROPMALFORMED");
  const nameOf = (record: number) =>
    delimited(1, [20_123, 49_000].includes(record) ? Buffer.of(0xff) : `name ${record}`);
  await openPayload(
    page,
    Buffer.concat(Array.from({ length: 50_000 }, (_, record) => lengthPrefixed(nameOf(record)))),
  );
  await textIn(page, "#records-note").toBe("50,000 records, 2 of them bad.");
  await page.click("#next-page");
  await textIn(page, "#records tbody tr >> nth=0").toMatch(/^100\s+name 100$/);
  await page.click("#next-bad");
  await textIn(page, "#records [aria-selected=true]").toMatch(/^20123\s+MALFORMED_PROTOBUF in name/);
  expect([await page.innerText("#dump mark"), await page.inputValue("#page")]).toEqual(["ff", "202"]);
  await shoot(page, "records");
  await page.click("#next-bad");
  await textIn(page, "#dump-title").toContain("Record 49000");
  expect(await page.isDisabled("#next-bad")).toBe(true);
  await page.fill("#page", "500");
  await page.keyboard.press("Enter");
  await textIn(page, "#records tbody tr >> nth=99").toMatch(/^49999\s+name 49999$/);
  // The JSON lacks the record that was dropped before this one.
  for (const title of ["30000 to 39999", "30000 to 30099"])
    await page.click(`#folds summary:has(> :text-is("${title}"))`);
  await textIn(page, "#dump-title").toContain("Record 30001");
});

test("a message of 1 MB is folded, and shows the bytes of what is open", async () => {
  const page = await open();
  await page.fill(
    "#schema",
    'syntax = "proto3"; message Cart { repeated Item items = 1; } message Item { string sku = 1; string note = 2; }',
  );
  await valueIn(page, "#message").toBe("Cart");
  const itemOf = (index: number) => delimited(1, delimited(1, `sku-${index}`), delimited(2, "x".repeat(20)));
  const cart = Buffer.concat(Array.from({ length: 30_000 }, (_, index) => itemOf(index)));
  await openPayload(page, cart);
  for (const title of ["items", "20000 to 29999", "29900 to 29999", "29950"])
    await page.click(`#folds summary:has(> :text-is("${title}"))`);
  await litBytes(page).toBe(itemOf(29_950).toString("hex"));
  expect(await page.innerText("#dump-title")).toContain(
    `bytes ${cart.indexOf(itemOf(29_950)).toLocaleString("en")} to`,
  );
  await page.click("#folds button:has-text('sku-29950')");
  await litBytes(page).toBe(delimited(1, "sku-29950").toString("hex"));
  expect([cart.length > 1e6, (await page.locator("*").count()) < 10_000]).toEqual([true, true]);
  await shoot(page, "folds");
});

test("a repository shows that it is loading and then its messages, and is kept over a reload", async () => {
  const page = await open();
  const files = Array.from({ length: 400 }, (_, index) => [
    `api/p${index}.proto`,
    `package p${index}; message Thing { optional int32 n = 1; }`,
  ]);
  const folder = folderWith({
    ...Object.fromEntries(files),
    "v1/shop.proto": "package shop; message Order { optional int32 id = 1; }",
    "v2/shop.proto": "package shop; message Order { optional string id = 1; optional string note = 2; }",
    "draft.proto": "message {",
  });
  let release = () => {};
  const held = new Promise<void>((resolve) => {
    release = resolve;
  });
  await page.route("**/messages", (route) => held.then(() => route.continue()));
  await page.setInputFiles("#schema-folder", folder);
  await textIn(page, "#schema-status").toBe("Loading 403 files…");
  await shoot(page, "loading");
  release();
  await textIn(page, "#schema-status").toBe("402 messages in 403 files");
  expect([await page.innerText("#schema-warnings"), await page.inputValue("#message")]).toEqual([
    "Files that do not compile are left out: 1.",
    "",
  ]);
  await page.fill("#bytes", concat(delimited(1, "A-1"), delimited(2, "gift")).toString("hex"));
  await textIn(page, "#suggestions button >> nth=0").toBe("shop.Order");
  await shoot(page, "repository");
  await page.fill("#message", "ord");
  await textIn(page, "#status").toBe("Choose a message from the list.");
  expect(await page.isHidden("#problem")).toBe(true);
  await page.click("#messages option:has-text('v2/shop.proto')");
  await valueIn(page, "#json").toContain('"note": "gift"');
  await page.reload();
  await textIn(page, "#schema-status").toBe("402 messages in 403 files");
  await page.fill("#json", '{"id":"A"}');
  await valueIn(page, "#bytes").toBe("0a0141");
});
