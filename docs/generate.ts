/** `npm run generate`: writes openapi.yaml, the library's option types and the manual's tables from the code's own. */

import { readFileSync, writeFileSync } from "node:fs";
import { pino } from "pino";
import { ALL_SETTINGS, readSettings, shownDefaultOf } from "../src/cli/serve/settings.js";
import type { Option } from "../src/common/option.js";
import { PACKAGE_ROOT } from "../src/common/package-root.js";
import { ALL_OPTIONS } from "../src/options/option-table.js";
import { COMPRESSIONS, ENCODINGS, FRAMINGS, HEADERS } from "../src/payload/formats.js";
import { TEXT_FORMAT } from "../src/payload/text-format/text-format.js";
import { buildApp } from "../src/server/app.js";
import { openApiYaml } from "../src/server/openapi/document.js";
import { ERRORS } from "../src/server/statuses.js";
import { REPLY_HEADERS } from "../src/server/summary-headers.js";

function table(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}

function valuesOf({ schema }: Option<unknown>): string {
  if (schema.type === "boolean") return "`false`, `true`";
  return schema.type === "string"
    ? (schema.enum?.map((value) => `\`${value}\``).join(", ") ?? "text")
    : "integer";
}

function code(text: string): string {
  return text === "" || text.includes(" ") ? text : `\`${text}\``;
}

const LAYERS = {
  encoding: { ...ENCODINGS, text: TEXT_FORMAT },
  compression: COMPRESSIONS,
  framing: { ...FRAMINGS, confluent: { about: "One record, with `header=confluent`" } },
  header: HEADERS,
};

const TABLES = {
  "docs/framing.md": table(
    ["Option", "Layout"],
    Object.entries(LAYERS).flatMap(([key, formats]) =>
      Object.entries(formats).flatMap(([name, format]) =>
        format ? [[code(`${key}=${name}`), format.about]] : [],
      ),
    ),
  ),
  "docs/api.md": [
    table(
      ["Header", "Meaning"],
      REPLY_HEADERS.map(({ name, description }) => [code(name), description]),
    ),
    table(
      ["Key", "Values", "Effect"],
      ALL_OPTIONS.map((option) => [code(option.key), valuesOf(option), option.about]),
    ),
  ],
  "docs/errors.md": table(
    ["Status", "Code", "Meaning"],
    Object.entries(ERRORS).map(([name, { status, title }]) => [`${status}`, code(name), `${title}.`]),
  ),
  "docs/deployment.md": table(
    ["Setting", "Default", "Meaning"],
    ALL_SETTINGS.map((setting) => [code(setting.variable), code(shownDefaultOf(setting)), setting.about]),
  ),
};

function optionTypes(): string {
  const members = ALL_OPTIONS.flatMap(({ key, schema, about }) => {
    const keywords =
      schema.type === "string" ? schema.enum?.map((value) => `"${value}"`).join(" | ") : undefined;
    const type = keywords ?? (schema.type === "integer" ? "number" : schema.type);
    const camelCase = key.replace(/[._-](.)/g, (_, letter: string) => letter.toUpperCase());
    return [...new Set([key, camelCase])].map((name) => `  /** ${about} */\n  "${name}"?: ${type};\n`);
  });
  return `// Generated from the option table by \`npm run generate\`.

/** The service's options, each under its key and in camel case. */
export interface ConverterOptions {
${members.join("")}}
`;
}

/** What each generated file should hold, by its path. */
export async function generatedFiles(): Promise<[path: string, text: string][]> {
  const pages = Object.entries(TABLES).map(([path, generated]): [string, string] => {
    const page = readFileSync(new URL(path, PACKAGE_ROOT), "utf8");
    const marked = /(?<=<!-- generated -->\n).*?(?=<!-- end -->)/gs;
    const tables = [generated].flat();
    if (page.match(marked)?.length !== tables.length) throw new Error(`${path} has no place for a table.`);
    return [path, page.replace(marked, () => `\n${tables.shift()}\n`)];
  });
  const app = await buildApp(readSettings({}), pino({ enabled: false }));
  await app.ready();
  const openApi = openApiYaml(app);
  await app.close();
  return [["openapi.yaml", openApi], ["src/library/options.ts", optionTypes()], ...pages];
}

if (process.argv[1] === import.meta.filename) {
  for (const [path, text] of await generatedFiles()) writeFileSync(new URL(path, PACKAGE_ROOT), text);
}
