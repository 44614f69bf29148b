/** Completes what tolerant loading lets a descriptor leave out: absolute type names, field types, JSON names. */
import {
  type DescriptorProto,
  type FieldDescriptorProto,
  FieldDescriptorProto_Type as FieldType,
  type FileDescriptorProto,
} from "@bufbuild/protobuf/wkt";
import { quote } from "../../common/errors.js";
import { suggest } from "../../common/suggest.js";
import { invalidPart } from "../invalid.js";
import { type Declaration, qualify, type Symbols } from "./symbols.js";

/** Whether a field of a descriptor is set. An unset one reads as its default, through the prototype. */
export function isSet<Proto extends object>(proto: Proto, property: keyof Proto): boolean {
  return Object.hasOwn(proto, property);
}

/** The JSON name that protoc gives a field. */
export function defaultJsonName(name: string): string {
  return name.replace(/_+(.?)/g, (_, letter: string) => letter.toUpperCase());
}

/** Calls `visit` for every message of a file, with its full name. */
export function forEachMessage(
  file: FileDescriptorProto,
  visit: (message: DescriptorProto, fullName: string) => void,
): void {
  const walk = (messages: DescriptorProto[], scope: string): void => {
    for (const message of messages) {
      const fullName = qualify(scope, message.name);
      visit(message, fullName);
      walk(message.nestedType, fullName);
    }
  };
  walk(file.messageType, file.package);
}

export class Resolver {
  private readonly visibleFiles = new Set<string>();

  constructor(
    private readonly file: FileDescriptorProto,
    private readonly symbols: Symbols,
    filesByName: ReadonlyMap<string, FileDescriptorProto>,
  ) {
    for (const name of file.dependency) this.visibleFiles.add(name);
    for (const name of this.visibleFiles) {
      const { publicDependency, dependency } = filesByName.get(name) as FileDescriptorProto;
      for (const index of publicDependency) this.visibleFiles.add(dependency[index]);
    }
    this.visibleFiles.add(file.name);
  }

  resolveFile(): void {
    const { file } = this;
    for (const extension of file.extension) this.resolveField(extension, file.package);
    forEachMessage(file, (message, fullName) => {
      for (const field of message.field) this.resolveField(field, fullName);
      for (const extension of message.extension) this.resolveField(extension, fullName);
    });
    for (const method of file.service.flatMap((service) => service.method)) {
      method.inputType = this.resolveMessage(method.inputType, file.package, method);
      method.outputType = this.resolveMessage(method.outputType, file.package, method);
    }
  }

  private resolveField(field: FieldDescriptorProto, scope: string): void {
    if (field.jsonName === "") field.jsonName = defaultJsonName(field.name);
    if (field.extendee !== "") field.extendee = this.resolveMessage(field.extendee, scope, field);
    const isMessage = field.type === FieldType.MESSAGE || field.type === FieldType.GROUP;
    if (isSet(field, "type") && !isMessage && field.type !== FieldType.ENUM) return;
    if (field.typeName === "") {
      throw invalidPart(this.file, field, `The field ${qualify(scope, field.name)} has no type.`);
    }

    const { kind, fullName } = this.resolveType(field.typeName, scope, field);
    if (!isSet(field, "type")) {
      field.type = kind === "enum" ? FieldType.ENUM : FieldType.MESSAGE;
    } else if (isMessage !== (kind === "message")) {
      const expected = isMessage ? "a message" : "an enum";
      throw invalidPart(
        this.file,
        field,
        `The field ${qualify(scope, field.name)} needs ${expected}, which ${fullName} is not.`,
      );
    }
    field.typeName = `.${fullName}`;
  }

  private resolveMessage(name: string, scope: string, user: { name: string }): string {
    const found = this.resolveType(name, scope, user);
    if (found.kind === "message" && !found.proto.options?.mapEntry) return `.${found.fullName}`;
    throw invalidPart(
      this.file,
      user,
      `${qualify(scope, user.name)} needs a message, which ${found.fullName} is not.`,
    );
  }

  private resolveType(name: string, scope: string, user: { name: string }): Declaration {
    const found = this.symbols.resolve(name, scope, this.isVisible);
    if (found && found.kind !== "package") return found;
    const hidden = this.symbols.resolve(name, scope, () => true);
    const hint =
      hidden && hidden.kind !== "package"
        ? `It is defined in ${hidden.file.name}, which this file does not import.`
        : suggest(name, this.symbols.typeNames(), (known) => [
            known,
            known.slice(known.lastIndexOf(".") + 1),
          ]);
    throw invalidPart(
      this.file,
      user,
      `The type ${quote(name)} of ${qualify(scope, user.name)} is not defined.`,
      hint,
    );
  }

  private readonly isVisible = ({ kind, file }: Declaration): boolean =>
    kind === "package" || this.visibleFiles.has(file.name);
}
