/** The option `bytes.fields`, which gives bytes fields the type of what they hold. */

import { type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";
import { ProtoshiftError, quote } from "../../common/errors.js";
import type { Field } from "../../common/fields.js";
import { suggest } from "../../common/suggest.js";
import { DIALECTS } from "../options/dialects.js";
import type { CodecOptions } from "../options/options.js";
import type { TypeSet } from "./plan.js";

const CONTENTS = ["base64", "hex", "text", "uuid", "ip"] as const;

/** What a bytes field holds. */
type Content = (typeof CONTENTS)[number] | "message";

interface Entry {
  /** The end of a field's full name. */
  name: string;
  /** One of `CONTENTS`, or a message's name. */
  type: string;
}

/** Undefined unless the field is a bytes field that was given a type. */
export function contentOf(field: Field): Content | undefined {
  return (field as { content?: Content }).content;
}

export class BytesFields {
  private readonly given: Entry[];
  /** The most specific first. */
  private readonly entries: Entry[];
  private readonly views = new Map<Field, Field>();

  constructor(
    options: CodecOptions,
    private readonly types: TypeSet,
  ) {
    this.given = parseEntries(options.bytesFields);
    this.entries = [
      ...this.given.toSorted((one, other) => other.name.length - one.name.length),
      ...parseEntries(DIALECTS[options.dialect].bytesFields),
    ];
  }

  /** The fields as they are converted. A field that gets a type is replaced, always by the same object. */
  retype<Member extends Field>(fields: readonly Member[]): readonly Member[] {
    if (this.entries.length === 0) return fields;
    return fields.map((field) => {
      if (!holdsBytes(field)) return field;
      if (!this.views.has(field)) {
        const entry = this.entries.find(({ name }) => isNamed(field, name));
        this.views.set(field, entry ? this.viewOf(field, entry.type) : field);
      }
      return this.views.get(field) as Member;
    });
  }

  /** Throws INVALID_OPTION for an entry that names no bytes field, or no type. */
  check(root: DescMessage): void {
    if (this.given.length === 0) return;
    const held = this.given.flatMap(({ type }) => (keywordOf(type) ? [] : this.messageFor(type)));
    const messages = new Set([root, ...held, ...this.types.messages()]);
    const fields: Field[] = [];
    for (const message of messages) {
      for (const field of [...message.fields, ...this.types.extensionsOf(message)]) {
        if (holdsBytes(field)) fields.push(field);
        else if (field.message) messages.add(field.message);
      }
    }
    const stray = this.given.find(({ name }) => !fields.some((field) => isNamed(field, name)));
    if (stray === undefined) return;
    const parts = stray.name.split(".").length;
    const known = fields.map((field) => fullNameOf(field, field.name).split(".").slice(-parts).join("."));
    throw invalid(`there is no bytes field ${quote(stray.name)}`, suggest(stray.name, known));
  }

  private viewOf(field: Field, type: string): Field {
    const content = keywordOf(type) ?? "message";
    if (content === "base64") return field;
    const view = Object.create(field, { content: { value: content } });
    const traits =
      content === "message"
        ? asMessage(field, this.messageFor(type))
        : content === "text" && { scalar: ScalarType.STRING, utf8Validation: false };
    return Object.defineProperties(view, Object.getOwnPropertyDescriptors(traits || {}));
  }

  private messageFor(type: string): DescMessage {
    try {
      return this.types.messageNamed(type) ?? this.types.findMessage(type);
    } catch (error) {
      if (!(error instanceof ProtoshiftError && error.code === "MESSAGE_NOT_FOUND")) throw error;
      throw invalid(
        `${quote(type)} is not hex, text, uuid, ip, base64 or a message`,
        error.hint ?? suggest(type, CONTENTS),
      );
    }
  }
}

function parseEntries(text: string): Entry[] {
  const types = new Map<string, string>();
  for (const item of text.split(",").filter((part) => part.trim() !== "")) {
    const [, name, type] = /^\s*([\w.]+)\s*:\s*([\w.$]+)\s*$/.exec(item) ?? [];
    if (name === undefined)
      throw invalid(`${quote(item)} is not FIELD:TYPE`, "For example: trace_id:hex,note:text.");
    if ((types.get(name) ?? type) !== type) throw invalid(`${name} is given two types`);
    types.set(name, type);
  }
  return [...types].map(([name, type]) => ({ name, type }));
}

function keywordOf(type: string): Content | undefined {
  return CONTENTS.find((keyword) => keyword === type);
}

/** An Any's value has its type in the Any. */
function holdsBytes(field: Field): boolean {
  return field.scalar === ScalarType.BYTES && field.parent?.typeName !== "google.protobuf.Any";
}

function fullNameOf(field: Field, name: string): string {
  return field.kind === "extension" ? `.${field.typeName}` : `.${field.parent.typeName}.${name}`;
}

function isNamed(field: Field, name: string): boolean {
  return [field.name, field.jsonName].some((own) => {
    const fullName = fullNameOf(field, own);
    return fullName === name || fullName.endsWith(`.${name}`);
  });
}

function asMessage({ fieldKind, presence }: Field, message: DescMessage): object {
  const hasNone = fieldKind === "scalar" && presence === FeatureSet_FieldPresence.IMPLICIT;
  return {
    fieldKind: fieldKind === "scalar" ? "message" : fieldKind,
    scalar: undefined,
    message,
    presence: hasNone ? FeatureSet_FieldPresence.EXPLICIT : presence,
  };
}

function invalid(cause: string, hint?: string): ProtoshiftError {
  return new ProtoshiftError("INVALID_OPTION", `In bytes.fields, ${cause}.`, { hint });
}
