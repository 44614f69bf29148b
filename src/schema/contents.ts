/** What a schema declares, or all the parts of a surveyed tree. */
import type { DescMessage } from "@bufbuild/protobuf";
import { faultOfIncomplete } from "./link/incomplete.js";
import type { LinkedSchema } from "./schema.js";

export interface DeclaredMessage {
  message: DescMessage;
  /** The file's path, in the form that `root` takes. */
  file: string;
}

/** The messages and methods of a schema, as the API lists them. */
export interface Contents {
  /** A name comes again for each further file that declares it. */
  messages: { name: string; file: string }[];
  /** `name` is `/pkg.Service/Method`, and the others are messages. */
  methods: { name: string; request: string; response: string }[];
  warnings: string[];
}

export function declarationsIn(schema: LinkedSchema): DeclaredMessage[] {
  return [
    ...schema.messages().map((message) => ({ message, file: message.file.proto.name })),
    ...schema.parts.flatMap(({ roots, schema: { registry } }) =>
      roots.flatMap(({ outline, label }) =>
        outline.messages.flatMap(({ fullName }) => {
          const message = registry.getMessage(fullName);
          return message ? { message, file: label } : [];
        }),
      ),
    ),
  ];
}

export function methodsOf({ files }: LinkedSchema): Contents["methods"] {
  return files
    .flatMap(({ services }) => services.flatMap((service) => service.methods))
    .map(({ parent, name, input, output }) => ({
      name: `/${parent.typeName}/${name}`,
      request: input.typeName,
      response: output.typeName,
    }));
}

export function contentsOf(schema: LinkedSchema): Contents {
  const all = declarationsIn(schema);
  const usable = all.filter(({ message }) => !faultOfIncomplete(message));
  const [lacking] = all.flatMap(({ message }) => faultOfIncomplete(message) ?? []);
  const methods = [schema, ...schema.parts.map((part) => part.schema)].flatMap(methodsOf);
  return {
    messages: usable.map(({ message, file }) => ({ name: message.typeName, file })),
    methods: [...new Map(methods.map((method) => [JSON.stringify(method), method])).values()],
    warnings: [
      ...schema.warnings,
      ...(lacking
        ? [`Messages that lack an import are left out: ${all.length - usable.length}.`, lacking.message]
        : []),
    ],
  };
}
