/** From a registry's reply to the files of its schema, with all that it refers to. */

import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { ProtoshiftError, quote } from "../../../common/errors.js";
import { byteLimitOf, checkByteLimit, type Limits } from "../../../common/limits.js";
import type { Part } from "../../../schema/load/upload.js";
import type { Registration } from "../../../schema/schema.js";
import { contextOf, qualified } from "./contexts.js";

/** A reply of the registry. The client has checked `schema` alone. */
export interface Registered {
  schema: string;
  schemaType?: unknown;
  references?: unknown;
  id?: unknown;
  subject?: unknown;
  ruleSet?: unknown;
}

/** One version of a subject, or undefined if there is none. */
export type VersionFetcher = (subject: string, version: string) => Promise<Registered | undefined>;

const MAX_REFERENCES = 200;

/** How many references are fetched at a time. */
const GROUP_SIZE = 8;

/**
 * The schema's own file comes first. References are followed depth first, as Confluent's clients do, so of two versions
 * under one name the one that is met first counts. One that is missing is left out, and matters only if a field needs it.
 */
export async function filesOf(
  root: Registered,
  { label, context }: { label: string; context: string },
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
  const [named, followed] = [new Set<string>(), new Set<string>()];
  let length = root.schema.length;

  async function follow(parent: Registered, parentContext: string): Promise<void> {
    const references = referencesIn(parent).map((reference) => ({
      ...reference,
      subject: qualified(reference.subject, parentContext),
    }));
    for (const { name } of references) named.add(name);
    if (named.size > MAX_REFERENCES)
      throw new ProtoshiftError(
        "LIMIT_EXCEEDED",
        `The registry's ${label} refers to more than ${MAX_REFERENCES} schemas.`,
      );
    const fetchOne = ({ subject, version }: Reference): ReturnType<VersionFetcher> =>
      fetchVersion(subject, version > 0 ? `${version}` : "latest");
    const fetching = new Map<string, ReturnType<VersionFetcher>>();
    for (const [index, { name, subject }] of references.entries()) {
      if (followed.has(name)) continue;
      for (const next of references.slice(index, index + GROUP_SIZE)) {
        if (followed.has(next.name) || fetching.has(next.name)) continue;
        // Its failure is thrown when its turn comes, if it is still needed then.
        fetching
          .set(next.name, fetchOne(next))
          .get(next.name)
          ?.catch(() => undefined);
      }
      followed.add(name);
      const registered = await fetching.get(name);
      if (registered === undefined) continue;
      length += registered.schema.length;
      checkByteLimit(length, byteLimitOf("schemaBytes", limits));
      parts.push(partOf(name, registered));
      await follow(registered, contextOf(subject));
    }
  }

  await follow(
    root,
    typeof root.subject === "string" && root.subject.startsWith(":.") ? contextOf(root.subject) : context,
  );
  return parts;
}

/** What the schema's rules have producers encrypt. */
export function encryptedBy({ ruleSet }: Registered): Registration["encrypts"] {
  const rules: { type?: unknown; disabled?: unknown }[] = Object.values(Object(ruleSet)).flat().map(Object);
  const has = (wanted: string): boolean =>
    rules.some(({ type, disabled }) => type === wanted && disabled !== true);
  return has("ENCRYPT_PAYLOAD") ? "payload" : has("ENCRYPT") ? "fields" : undefined;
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
