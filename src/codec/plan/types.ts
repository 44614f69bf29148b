import type { DescExtension, DescMessage } from "@bufbuild/protobuf";

/** The types that a message can reach without naming them: through an Any, as extensions, or by an option. */
export interface TypeSet {
  /** By its full name. */
  messageNamed(typeName: string): DescMessage | undefined;
  /** By any name that users may give it. Throws if that fits none, or several. */
  findMessage(name: string): DescMessage;
  messages(): DescMessage[];
  extensionNamed(typeName: string): DescExtension | undefined;
  extensionsOf(message: DescMessage): readonly DescExtension[];
}
