/** From a registry's reply to the files of its schema, with all that it refers to. */
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { ProtoshiftError, quote } from "../../../common/errors.js";
import { byteLimitOf, checkByteLimit, type Limits } from "../../../common/limits.js";
import type { Part } from "../../../schema/load/upload.js";

/** A reply of the registry. The client has checked `schema` alone. */
export interface Registered {
  schema: string;
  schemaType?: unknown;
  references?: unknown;
  id?: unknown;
}

/** One version of a subject, or undefined if there is none. */
export type VersionFetcher = (subject: string, version: string) => Promise<Registered | undefined>;

const MAX_REFERENCES = 200;

/** So many references are fetched at a time. */
const GROUP_SIZE = 8;

/** The schema's own file comes first. A reference that is missing is left out, and matters only if a field needs it. */
export async function filesOf(
  root: Registered,
  label: string,
  fetchVersion: VersionFetcher,
  limits: Limits,
): Promise<Part[]> {
  // Without a type it is Avro.
  const type = root.schemaType ?? "AVRO";
  if (type !== "PROTOBUF")
    throw new ProtoshiftError(
      "SCHEMA_NOT_FOUND",
      `The registry's ${label} has the type ${quote(`${JSON.stringify(type)}`.replaceAll('"', ""))}, not PROTOBUF.`,
    );
  const parts = [partOf(`registry ${label}.proto`, root)];
  const named = new Set<string>();
  const queue: Reference[] = [];
  const follow = (registered: Registered): void => {
    for (const reference of referencesIn(registered)) {
      if (named.has(reference.name)) continue;
      if (named.add(reference.name).size > MAX_REFERENCES)
        throw new ProtoshiftError(
          "LIMIT_EXCEEDED",
          `The registry's ${label} refers to more than ${MAX_REFERENCES} schemas.`,
        );
      queue.push(reference);
    }
  };
  follow(root);
  let length = root.schema.length;
  while (queue.length > 0) {
    const group = queue.splice(0, GROUP_SIZE);
    const replies = await Promise.all(
      group.map(({ subject, version }) => fetchVersion(subject, version > 0 ? `${version}` : "latest")),
    );
    for (const [index, registered] of replies.entries()) {
      if (registered === undefined) continue;
      length += registered.schema.length;
      checkByteLimit(length, byteLimitOf("schemaBytes", limits));
      parts.push(partOf(group[index].name, registered));
      follow(registered);
    }
  }
  return parts;
}

interface Reference {
  /** The path by which it is imported. */
  name: string;
  subject: string;
  version: number;
}

function referencesIn({ references }: Registered): Reference[] {
  return (Array.isArray(references) ? references : []).filter(
    (reference) =>
      typeof reference?.name === "string" &&
      typeof reference.subject === "string" &&
      Number.isInteger(reference.version),
  );
}

/** Some registries give back the base64 descriptor that was registered. It becomes a set of one file, of the right name. */
function partOf(name: string, { schema }: Registered): Part {
  if (!/^[A-Za-z0-9][\w+/]*=*$/.test(schema)) return { name, bytes: Buffer.from(schema) };
  const set = new BinaryWriter().tag(1, WireType.LengthDelimited).fork();
  // Of two names the last counts.
  set.raw(Buffer.from(schema, "base64")).tag(1, WireType.LengthDelimited).string(name);
  return { name, bytes: Buffer.from(set.join().finish()) };
}
