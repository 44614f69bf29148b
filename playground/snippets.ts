/** The page's conversion, written for curl, the command and the library. A key is never in it, since code gets pasted. */

import { apiKey, type Part } from "./api.js";
import { isText } from "./options.js";
import type { Direction } from "./request.js";

export const SNIPPETS = { curl: curlOf, command: commandOf, library: libraryOf };

/** The name under which a schema that the service holds, or that was pasted, is expected. */
const SCHEMA_FILE = "schema.binpb";

function quoted(text: string): string {
  return /^[\w.=/@-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

function urlOf(path: string): string {
  return new URL(path, location.href).href;
}

function keyFlags(): string[] {
  return apiKey() ? ['-H "Authorization: Bearer $PROTOSHIFT_KEY"'] : [];
}

/** The parts, apart: a stored schema, the schema's texts or files, the payload, and all the rest. */
function sorted(parts: Part[]): {
  stored?: string;
  sources: Part[1][];
  data: Part[1];
  options: [string, string][];
} {
  const valuesOf = (wanted: string): Part[1][] =>
    parts.flatMap(([name, value]) => (name === wanted ? [value] : []));
  const options = parts.filter(
    ([name, value]) => !["schema", "descriptor", "data"].includes(name) && value !== "",
  );
  return {
    stored: valuesOf("schema")[0] as string,
    sources: valuesOf("descriptor"),
    data: valuesOf("data")[0],
    options: options as [string, string][],
  };
}

function curlOf(direction: Direction, parts: Part[]): string {
  const flags = parts.map(([name, value]) => {
    if (typeof value === "string") return `--form-string ${quoted(`${name}=${value}`)}`;
    const path = `"${value.name.replace(/["\\]/g, "\\$&")}"`;
    return `-F ${quoted(`${name}=@${path};filename=${path}`)}`;
  });
  return [`curl ${quoted(urlOf(direction))}`, ...keyFlags(), ...flags].join(" \\\n  ");
}

function commandOf(direction: Direction, parts: Part[]): string {
  const { stored, sources, data, options } = sorted(parts);
  const before: string[] = [];
  if (stored)
    before.push(
      ["curl -s", ...keyFlags(), quoted(urlOf(`schemas/${stored}/descriptor`)), "-o", SCHEMA_FILE].join(" "),
    );
  const paths = sources.map((source) => {
    if (typeof source !== "string") return source.name;
    before.push(`printf %s ${quoted(source)} > pasted-schema`);
    return "pasted-schema";
  });
  // Files that came as a folder are given as that.
  const folders = [...new Set(paths.map((path) => path.split("/")[0]))];
  const flags = [...(stored ? [SCHEMA_FILE] : folders).map((path) => ["schema", path]), ...options].map(
    ([key, value]) => quoted(`--${key}=${value}`),
  );
  const command = [`npx protoshift ${direction}`, ...flags].join(" \\\n  ");
  return [
    ...before,
    typeof data === "string"
      ? `printf %s ${quoted(data)} | ${command}`
      : `${command} -- ${quoted(data.name)}`,
  ].join("\n");
}

function libraryOf(direction: Direction, parts: Part[]): string {
  const { stored, sources, data, options } = sorted(parts);
  const literal = (value: Part[1]): string =>
    typeof value === "string" ? JSON.stringify(value) : `await readFile(${JSON.stringify(value.name)})`;
  const named = new Map(options);
  const members = options.flatMap(([key, value]) =>
    key === "message" || key === "root"
      ? []
      : `${JSON.stringify(key)}: ${isText(key) ? JSON.stringify(value) : JSON.stringify(value === "true" || (value !== "false" && Number(value)))}`,
  );
  const settings = `{ ${members.join(", ")} }`;
  const imports = `import { readFile } from "node:fs/promises";\nimport { ${direction === "inspect" ? "inspect" : "loadSchema"} } from "protoshift";\n`;
  if (direction === "inspect") return `${imports}\nconsole.log(inspect(${literal(data)}, ${settings}));\n`;

  const headers = apiKey() ? ', { headers: { authorization: "Bearer " + process.env.PROTOSHIFT_KEY } }' : "";
  const files = sources.map(
    (file) =>
      `  { name: ${JSON.stringify(typeof file === "string" ? "schema.proto" : file.name)}, bytes: ${literal(file)} },\n`,
  );
  const source = stored
    ? `await (await fetch(${JSON.stringify(urlOf(`schemas/${stored}/descriptor`))}${headers})).arrayBuffer()`
    : `[\n${files.join("")}]`;
  return `${imports}
const schema = await loadSchema(${source}${named.has("root") ? `, { root: ${JSON.stringify(named.get("root"))} }` : ""});
const converter = schema.converter(${JSON.stringify(named.get("message"))}, ${settings});
process.stdout.write(converter.${direction}(${literal(data)}));
`;
}
