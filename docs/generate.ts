/** `npm run generate`: writes openapi.yaml and the manual's tables from the service's own. */
import { readFileSync, writeFileSync } from "node:fs";
import { ALL_SETTINGS, shownDefaultOf } from "../src/cli/settings.js";
import { ALL_OPTIONS, type Option } from "../src/codec/options/options.js";
import { ERRORS } from "../src/common/errors.js";
import { PACKAGE_ROOT } from "../src/common/package-info.js";
import { openApiYaml } from "../src/server/openapi/document.js";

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

const TABLES = {
  "docs/api.md": table(
    ["Key", "Values", "Effect"],
    ALL_OPTIONS.map((option) => [code(option.key), valuesOf(option), option.about]),
  ),
  "docs/errors.md": table(
    ["Status", "Code", "Meaning"],
    Object.entries(ERRORS).map(([name, { status, title }]) => [`${status}`, code(name), `${title}.`]),
  ),
  "docs/deployment.md": table(
    ["Setting", "Default", "Meaning"],
    ALL_SETTINGS.map((setting) => [code(setting.variable), code(shownDefaultOf(setting)), setting.about]),
  ),
};

/** What each generated file should hold, by its path. */
export function generatedFiles(): [path: string, text: string][] {
  const pages = Object.entries(TABLES).map(([path, generated]): [string, string] => {
    const page = readFileSync(new URL(path, PACKAGE_ROOT), "utf8");
    const marked = /(?<=<!-- generated -->\n).*(?=<!-- end -->)/s;
    if (!marked.test(page)) throw new Error(`${path} has no place for its table.`);
    return [path, page.replace(marked, () => `\n${generated}\n`)];
  });
  return [["openapi.yaml", openApiYaml()], ...pages];
}

if (process.argv[1] === import.meta.filename) {
  for (const [path, text] of generatedFiles()) writeFileSync(new URL(path, PACKAGE_ROOT), text);
}
