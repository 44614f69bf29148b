import type { DescFile, DescMessage } from "@bufbuild/protobuf";
import { nestedTypes } from "@bufbuild/protobuf/reflect";
import { Edition } from "@bufbuild/protobuf/wkt";

/** The class that protoc generates for a file, by Java's rules for `java_outer_classname`. */
function outerClassOf(file: DescFile): string {
  const declared = file.proto.options?.javaOuterClassname;
  if (declared) return declared;
  const words = (file.name.split("/").pop() as string).match(/[A-Za-z]+|\d+/g) ?? [];
  const name = words.map((word) => word[0].toUpperCase() + word.slice(1)).join("");
  if (file.edition >= Edition.EDITION_2024) return `${name}Proto`;
  const isTaken = [...nestedTypes(file)].some((type) => type.kind !== "extension" && type.name === name);
  return isTaken ? `${name}OuterClass` : name;
}

/** Returns a function that gives the Java classes of the file's messages, with dots where Java has `$`. */
export function javaNamesIn(file: DescFile): (message: DescMessage) => string[] {
  const { options, package: protoPackage } = file.proto;
  const javaPackage = options?.javaPackage || protoPackage;
  const outerClass = outerClassOf(file);
  // From edition 2024 on, a Java feature decides the nesting, message by message. Either name then finds it.
  const outerClasses =
    file.edition >= Edition.EDITION_2024 ? ["", outerClass] : [options?.javaMultipleFiles ? "" : outerClass];
  return ({ typeName }) => {
    const path = protoPackage === "" ? typeName : typeName.slice(protoPackage.length + 1);
    return outerClasses.map((outer) => [javaPackage, outer, path].filter((part) => part !== "").join("."));
  };
}
