/** The names that a message goes by: its own, and those of the classes that protoc generates for Java. */
import { type DescriptorProto, Edition, type FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { forEachMessage } from "./link/resolve.js";

export interface MessageNames {
  fullName: string;
  /** With dots where Java has `$`. */
  javaNames: string[];
}

/** Of every message in the file but its map entries. The file need not be linked. */
export function messageNamesIn(file: FileDescriptorProto): MessageNames[] {
  const { options, package: protoPackage, edition } = file;
  const javaPackage = options?.javaPackage || protoPackage;
  const outerClass = outerClassOf(file);
  // From edition 2024 on, a Java feature decides the nesting, message by message. Either name then finds it.
  const outerClasses =
    edition >= Edition.EDITION_2024 ? ["", outerClass] : [options?.javaMultipleFiles ? "" : outerClass];
  const names: MessageNames[] = [];
  forEachMessage(file, (message, fullName) => {
    const path = protoPackage === "" ? fullName : fullName.slice(protoPackage.length + 1);
    const javaNames = outerClasses.map((outer) =>
      [javaPackage, outer, path].filter((part) => part !== "").join("."),
    );
    if (!message.options?.mapEntry) names.push({ fullName, javaNames });
  });
  return names;
}

/** By Java's rules for `java_outer_classname`. */
function outerClassOf(file: FileDescriptorProto): string {
  const declared = file.options?.javaOuterClassname;
  if (declared) return declared;
  const words =
    (
      file.name
        .replace(/\.proto$/, "")
        .split("/")
        .pop() as string
    ).match(/[A-Za-z]+|\d+/g) ?? [];
  const name = words.map((word) => word[0].toUpperCase() + word.slice(1)).join("");
  if (file.edition >= Edition.EDITION_2024) return `${name}Proto`;
  const hasName = (part: { name: string }): boolean => part.name === name;
  const declares = (message: DescriptorProto): boolean =>
    hasName(message) || message.enumType.some(hasName) || message.nestedType.some(declares);
  return file.messageType.some(declares) || [...file.enumType, ...file.service].some(hasName)
    ? `${name}OuterClass`
    : name;
}
