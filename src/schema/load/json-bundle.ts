/**
 * Turns a JSON bundle of protobufjs (`pbjs -t json`) back into `.proto` text. protobufjs's own reader would generate
 * code for it. A bundle has lost its files, so each package becomes one, or several where packages use each other.
 */
import { addTo } from "../../common/collections.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { IDENTIFIER, qualify, scopeOf } from "../link/symbols.js";
import { WELL_KNOWN_TYPES } from "../well-known.js";

type Json = Readonly<Record<string, unknown>>;

/** A message, an enum or an extension at the top level of its package. */
interface Declaration {
  package: string;
  name: string;
  node: Json;
  syntax: string;
  uses: Set<Declaration>;
  wellKnownImports: Set<string>;
  text: string;
  /** How often the longest chain of uses from here crosses to another package or syntax. */
  level: number;
}

const MAX_DEPTH = 64;
const SCALARS = /^(double|float|bool|string|bytes|[su]?int(32|64)|s?fixed(32|64))$/;
const PROTO2_ONLY = /"rule":"required"|"extensions":|"group":true|"default":|"values":\{"\w+":[-1-9]/;

function invalid(reason: string): ProtoshiftError {
  return new ProtoshiftError("INVALID_SCHEMA", `The protobufjs bundle cannot be read: ${reason}.`);
}

function objectIn(value: unknown): Json {
  if (value === undefined) return {};
  if (typeof value !== "object" || value === null || Array.isArray(value))
    throw invalid(`${quote(`${JSON.stringify(value)}`)} is no object`);
  return value as Json;
}

function entriesIn(value: unknown): [name: string, node: Json][] {
  return Object.entries(objectIn(value)).map(([name, node]) => [word(name), objectIn(node)]);
}

/** Whatever goes into the text is checked, so that it cannot be more than one token. */
function word(value: unknown): string {
  if (typeof value === "string" && IDENTIFIER.test(value)) return value;
  throw invalid(`${quote(`${JSON.stringify(value)}`)} is no name`);
}

function literal(value: unknown, isText = false): string {
  if (isText && typeof value === "string")
    return `"${Buffer.from(value).toString("hex").replace(/../g, "\\x$&")}"`;
  if (
    typeof value === "number" ||
    typeof value === "boolean" ||
    /^-?\d+$/.test(`${JSON.stringify(value)}`.slice(1, -1))
  )
    return `${value}`;
  return word(value);
}

export function bundleToText(bundle: Json): { path: string; text: string }[] {
  return new BundleReader(bundle).files();
}

class BundleReader {
  private readonly declarations: Declaration[] = [];
  /** Each type's top-level declaration, by the type's full name. */
  private readonly homes = new Map<string, Declaration>();

  constructor(bundle: Json) {
    this.collect(bundle, "", undefined, 0);
    // Bundles before protobufjs 7.5 do not say their syntax, which then shows only in what proto3 lacks.
    const proto2Packages = new Set(
      this.declarations
        .filter(({ node }) => PROTO2_ONLY.test(JSON.stringify(node)) && !node.edition)
        .map((one) => one.package),
    );
    for (const one of this.declarations) {
      const isOldExtension = one.node.extend !== undefined && !`${one.node.extend}`.endsWith("Options");
      one.syntax =
        typeof one.node.edition === "string"
          ? one.node.edition
          : proto2Packages.has(one.package) || isOldExtension
            ? "proto2"
            : "proto3";
      one.text = this.print(one.name, one.node, one.package, one);
    }
  }

  files(): { path: string; text: string }[] {
    this.assignLevels();
    const pathOf = (one: Declaration): string => {
      const name = [one.package || "bundle", one.syntax === "proto3" ? "" : one.syntax, one.level || ""]
        .filter(Boolean)
        .join("-");
      return `${name.replaceAll(".", "/")}.proto`;
    };
    const groups = new Map<string, Declaration[]>();
    for (const one of this.declarations) addTo(groups, pathOf(one), one);
    return [...groups].map(([path, group]) => {
      const [{ syntax, package: name }] = group;
      const imports = new Set(
        group.flatMap(({ uses, wellKnownImports }) => [...[...uses].map(pathOf), ...wellKnownImports]),
      );
      imports.delete(path);
      const heading = [
        `${syntax.startsWith("proto") ? "syntax" : "edition"} = ${literal(syntax, true)};`,
        name && `package ${name};`,
      ];
      return {
        path,
        text: [
          ...heading,
          ...[...imports].map((imported) => `import ${literal(imported, true)};`),
          ...group.map(({ text }) => text),
        ].join("\n"),
      };
    });
  }

  private collect(parent: Json, scope: string, home: Declaration | undefined, depth: number): void {
    if (depth > MAX_DEPTH) throw invalid("it is nested too deeply");
    for (const [name, node] of entriesIn(parent.nested)) {
      const fullName = qualify(scope, name);
      const isType = "fields" in node || "values" in node;
      if (WELL_KNOWN_TYPES.get(fullName) || "methods" in node) continue;
      let own = home;
      if (home === undefined && (isType || "id" in node)) {
        own = {
          package: scope,
          name,
          node,
          syntax: "",
          uses: new Set(),
          wellKnownImports: new Set(),
          text: "",
          level: 0,
        };
        this.declarations.push(own);
      }
      if (isType && own) this.homes.set(fullName, own);
      this.collect(node, fullName, own, depth + 1);
    }
  }

  /** Files must not import each other in a circle, so a package is split where its types come before and after another's. */
  private assignLevels(): void {
    const users = new Map<Declaration, Declaration[]>();
    for (const one of this.declarations) for (const used of one.uses) addTo(users, used, one);
    const changed = new Set(this.declarations);
    for (const used of changed) {
      changed.delete(used);
      for (const user of users.get(used) ?? []) {
        const level = used.level + Number(user.package !== used.package || user.syntax !== used.syntax);
        if (level > MAX_DEPTH)
          throw invalid(
            `${qualify(user.package, user.name)} and a type of another package contain each other`,
          );
        if (level > user.level) changed.add(Object.assign(user, { level }));
      }
    }
  }

  private print(name: string, node: Json, scope: string, home: Declaration): string {
    if ("values" in node) return printEnum(name, node);
    if (!("fields" in node)) {
      return "id" in node
        ? `extend ${this.typeName(node.extend, scope, home)} { ${this.printField(name, node, scope, home, false)} }`
        : "";
    }
    return node.group ? "" : `message ${name} ${this.printBody(node, qualify(scope, name), home)}`;
  }

  private printBody(node: Json, scope: string, home: Declaration): string {
    const oneofOf = new Map<unknown, string>();
    for (const [name, { oneof }] of entriesIn(node.oneofs))
      for (const member of [oneof].flat()) oneofOf.set(member, name);
    const members = new Map<string | undefined, string[]>();
    for (const [name, field] of entriesIn(node.fields)) {
      const oneof = objectIn(field.options).proto3_optional ? undefined : oneofOf.get(name);
      const group = Object.getOwnPropertyDescriptor(objectIn(node.nested), `${field.type}`)?.value;
      addTo(
        members,
        oneof ?? `.${name}`,
        this.printField(
          name,
          field,
          scope,
          home,
          oneof !== undefined,
          objectIn(group).group ? group : undefined,
        ),
      );
    }
    const ranges = [node.extensions ?? []].flat().map(
      (range) =>
        `extensions ${[range]
          .flat()
          .map((end) => literal(end))
          .join(" to ")};`,
    );
    const fields = [...members].map(([oneof, lines]) =>
      oneof?.startsWith(".") ? lines[0] : `oneof ${oneof} { ${lines.join(" ")} }`,
    );
    const nested = entriesIn(node.nested).map(([name, inner]) => this.print(name, inner, scope, home));
    return `{\n${[...printFeatures(node).map((option) => `option ${option};`), ...fields, ...ranges, ...nested].join("\n")}\n}`;
  }

  private printField(
    name: string,
    field: Json,
    scope: string,
    home: Declaration,
    isInOneof: boolean,
    group?: Json,
  ): string {
    const options = objectIn(field.options);
    const isOptional = home.syntax === "proto2" || options.proto3_optional;
    const label =
      field.keyType || isInOneof
        ? ""
        : field.rule === "repeated" || field.rule === "required"
          ? field.rule
          : isOptional
            ? "optional"
            : "";
    if (group)
      return `${label} group ${word(field.type)} = ${literal(field.id)} ${this.printBody(group, qualify(scope, word(field.type)), home)}`;
    const type = this.typeName(field.type, scope, home);
    const jsonName = field.jsonName ?? options.json_name;
    const settings = [
      ...printFeatures(field),
      jsonName !== undefined && !field.extend && `json_name = ${literal(jsonName, true)}`,
      options.default !== undefined &&
        options.default !== null &&
        `default = ${literal(options.default, type === "string" || type === "bytes")}`,
      options.packed !== undefined && field.rule === "repeated" && `packed = ${literal(options.packed)}`,
    ].filter(Boolean);
    const declared = field.keyType ? `map<${word(field.keyType)}, ${type}>` : type;
    return `${label} ${declared} ${word(field.protoName ?? name)} = ${literal(field.id)}${settings.length > 0 ? ` [${settings}]` : ""};`;
  }

  /** The absolute name of a type, which is looked for from the scope outwards. */
  private typeName(given: unknown, scope: string, user: Declaration): string {
    if (typeof given !== "string") throw invalid(`a field of ${scope} has no type`);
    if (SCALARS.test(given)) return given;
    for (let outer = given.startsWith(".") ? "" : scope; ; outer = scopeOf(outer)) {
      const fullName = qualify(outer, given.replace(/^\./, ""));
      const [home, wellKnown] = [this.homes.get(fullName), WELL_KNOWN_TYPES.get(fullName)];
      if (home) user.uses.add(home);
      else if (wellKnown) user.wellKnownImports.add(wellKnown.file.proto.name);
      if (home || wellKnown) return `.${fullName}`;
      if (outer === "") throw invalid(`the type ${quote(given)} in ${scope} is not defined`);
    }
  }
}

function printFeatures({ options }: Json): string[] {
  const features = Object.entries(objectIn(objectIn(options).features)).filter(([name]) =>
    IDENTIFIER.test(name),
  );
  return features.map(([name, value]) => `features.${name} = ${word(value)}`);
}

function printEnum(name: string, node: Json): string {
  const values = Object.entries(objectIn(node.values));
  const hasAliases = new Set(values.map(([, number]) => number)).size < values.length;
  const options = [...printFeatures(node), ...(hasAliases ? ["allow_alias = true"] : [])].map(
    (option) => `option ${option};`,
  );
  return `enum ${name} { ${[...options, ...values.map(([value, number]) => `${word(value)} = ${literal(number)};`)].join(" ")} }`;
}
