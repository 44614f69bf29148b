/** Every name that a schema declares, and how a name that is used finds its declaration. */
import type { DescriptorProto, EnumDescriptorProto, FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { quote } from "../../common/errors.js";
import { invalidPart, pathOf } from "../invalid.js";

export type Declaration = { fullName: string; file: FileDescriptorProto } & (
  | { kind: "message"; proto: DescriptorProto }
  | { kind: "enum"; proto: EnumDescriptorProto }
  | { kind: "package" | "other" }
);

export const IDENTIFIER = /^[A-Za-z_]\w*$/;

/** Every nested name repeats its scope, so a long scope would multiply a schema's size. */
const MAX_FULL_NAME_LENGTH = 1024;

export function qualify(scope: string, name: string): string {
  return scope === "" ? name : `${scope}.${name}`;
}

export function scopeOf(fullName: string): string {
  return fullName.slice(0, Math.max(0, fullName.lastIndexOf(".")));
}

export function checkIdentifier(file: FileDescriptorProto, part: object, name: string, scope: string): void {
  if (!IDENTIFIER.test(name)) {
    throw invalidPart(file, part, `${quote(name)}${scope && ` in ${scope}`} is not a valid name.`);
  }
  if (scope.length + name.length >= MAX_FULL_NAME_LENGTH) {
    throw invalidPart(
      file,
      part,
      `The full name of ${quote(name)} is longer than ${MAX_FULL_NAME_LENGTH} characters.`,
    );
  }
}

export class Symbols {
  private readonly byName = new Map<string, Declaration>();

  get(fullName: string): Declaration | undefined {
    return this.byName.get(fullName);
  }

  *typeNames(): Iterable<string> {
    for (const { kind, fullName } of this.byName.values()) {
      if (kind === "message" || kind === "enum") yield fullName;
    }
  }

  /** Throws for a name that is not valid or is taken. */
  declareFile(file: FileDescriptorProto): void {
    let scope = "";
    for (const name of file.package === "" ? [] : file.package.split(".")) {
      const fullName = qualify(scope, name);
      if (this.get(fullName)?.kind !== "package") {
        this.declare({ name }, scope, { kind: "package", fullName, file });
      }
      scope = fullName;
    }
    this.declareTypes(file, scope, file.messageType, file.enumType);
    for (const part of [...file.extension, ...file.service]) this.declareOther(file, scope, part);
  }

  /**
   * Resolves a type's name as protoc does: its first part is looked for from the innermost scope outwards,
   * and the rest must then be inside that.
   */
  resolve(
    name: string,
    scope: string,
    isVisible: (declaration: Declaration) => boolean,
  ): Declaration | undefined {
    const find = (fullName: string): Declaration | undefined => {
      const found = this.get(fullName);
      return found && found.kind !== "other" && isVisible(found) ? found : undefined;
    };
    if (name.startsWith(".")) return find(name.slice(1));
    const [firstPart] = name.split(".", 1);
    for (let outer = scope; ; outer = scopeOf(outer)) {
      const first = find(qualify(outer, firstPart));
      const found = first && find(qualify(outer, name));
      // A package is open, and may be known here only through a file that this one does not import.
      if (found ? found.kind !== "package" : first && first.kind !== "package") return found;
      if (outer === "") return undefined;
    }
  }

  private declareTypes(
    file: FileDescriptorProto,
    scope: string,
    messages: DescriptorProto[],
    enums: EnumDescriptorProto[],
  ): void {
    for (const proto of messages) {
      const fullName = qualify(scope, proto.name);
      this.declare(proto, scope, { kind: "message", fullName, file, proto });
      this.declareTypes(file, fullName, proto.nestedType, proto.enumType);
      for (const extension of proto.extension) this.declareOther(file, fullName, extension);
    }
    for (const proto of enums) {
      this.declare(proto, scope, { kind: "enum", fullName: qualify(scope, proto.name), file, proto });
      // As in C++, an enum's values live beside it, not inside it.
      for (const value of proto.value) this.declareOther(file, scope, value);
    }
  }

  private declareOther(file: FileDescriptorProto, scope: string, part: { name: string }): void {
    this.declare(part, scope, { kind: "other", fullName: qualify(scope, part.name), file });
  }

  private declare(part: { name: string }, scope: string, declaration: Declaration): void {
    const { fullName, file } = declaration;
    checkIdentifier(file, part, part.name, scope);
    const earlier = this.get(fullName);
    if (earlier) throw invalidPart(file, part, `${fullName} is already defined in ${pathOf(earlier.file)}.`);
    this.byName.set(fullName, declaration);
  }
}
