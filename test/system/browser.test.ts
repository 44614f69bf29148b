import { execFileSync, execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { chromium, type Page } from "playwright-core";
import { afterAll, afterEach, expect, test } from "vitest";
import { bufConvert, protoc } from "../support/buf.js";
import { clientOf } from "../support/client.js";
import { startCommand } from "../support/command.js";
import { ROOT } from "../support/files.js";
import { ORDER_BYTES, ORDER_JSON, SHOP_FILES } from "../support/shop.js";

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
  await page.click("#sample");
  await valueIn(page, "#bytes").toBe(SAMPLE_HEX);
  return page;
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
  await shoot(page, "playground");
  await page.selectOption("#spelling", "base64");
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

test("edited JSON, starting from the example, gives bytes to copy, download or get with curl", async () => {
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
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  expect(readFileSync(await download.path()).toString("hex")).toBe("0a03272478");
  await page.click("#copy-curl");
  await poll(() => clipboardOf(page)).toMatch(/^curl /);
  expect(execFileSync("sh", ["-c", await clipboardOf(page)], { stdio: "pipe" }).toString()).toBe(
    "0a03272478",
  );
});

test("an error is shown at its byte and field", async () => {
  const page = await openSample({ colorScheme: "dark" });
  await page.fill("#json", '{\n  "name": "é",\n  "address": {"city": 12}\n}');
  await textIn(page, "#problem").toContain("field address.city");
  expect(await page.innerText("#problem mark")).toBe("12");
  await page.fill("#bytes", SAMPLE_HEX.replace("4c6f6e", "4cff6e"));
  await textIn(page, "#problem").toContain("field address.city, byte 37");
  expect(await page.innerText("#dump mark")).toBe("ff");
  await page.click("#inspect");
  await textIn(page, "#tree").toContain("9007199254740993");
  await page.click("#decode");
  await textIn(page, "#problem").toContain("UTF-8");
  await shoot(page, "error-dark");
});

test("bytes with no schema are inspected, and markup in them stays text", async () => {
  const page = await open();
  const markup = "<img src=x onerror=alert(1)>";
  await page.fill("#bytes", `0a1c${Buffer.from(markup).toString("hex")}`);
  await textIn(page, "#tree").toContain(markup);
  await page.fill("#schema", `import "${markup}";`);
  await textIn(page, "#problem").toContain(markup);
  expect(await page.locator("img").count()).toBe(0);
});

test("a key is asked for, used, and kept out of the curl command", async () => {
  const page = await open((await startCommand({ PROTOSHIFT_API_KEYS: "s3cret" })).url);
  await page.click("#sample");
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
  const reached = new Set(["sample"]);
  for (let step = 0; step < 30; step++) {
    await page.keyboard.press("Tab");
    reached.add(await page.evaluate(() => document.activeElement?.id ?? ""));
  }
  const controls = await page
    .locator("button, textarea, #message, #spelling, [type=file]")
    .evaluateAll((all) => all.map(({ id }) => id));
  expect(controls.filter((id) => !reached.has(id))).toEqual([]);
  await shoot(page, "phone");
  await page.click("summary");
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
  await textIn(pages[0], "#decode h2").toBe("POST /decode");
  await shoot(pages[0], "docs");
});
