/** Finds a message among the files of a tree, parsing only those that mention its name. */
import { addTo, lowestBy } from "../../common/collections.js";
import { ProtoshiftError, unlessRefused } from "../../common/errors.js";
import { fingerprintOf } from "../fingerprint.js";
import { ambiguous, findMessage, matchMessage } from "../lookup.js";
import type { MessageNames } from "../message-names.js";
import { Schema } from "../schema.js";
import { type Outline, type SourceFile, Standing, shortNameOf } from "./source-file.js";
import type { SourceTree } from "./tree.js";

/** It also matches in comments, which only costs a parse. */
const DECLARATION = /\b(message|group|extend)(?:\s|\/\*[^*]*\*\/|\/\/.*\n){1,200}([\w.]+)/g;

const MAX_ANY_SCHEMAS = 256;

interface Mentions {
  messages: string[];
  extended: string[];
}

const mentions = new WeakMap<SourceFile, Mentions>();

/** The short names of the messages that a file may declare, and may extend. */
function mentionsIn(file: SourceFile): Mentions {
  let found = mentions.get(file);
  if (found === undefined) {
    found = { messages: [], extended: [] };
    if (file.isCompiled) {
      found = {
        messages: file.outline.messages.map(({ fullName }) => shortNameOf(fullName)),
        extended: file.outline.extended,
      };
    } else if (Buffer.isBuffer(file.content)) {
      for (const [, keyword, name] of file.content.toString("latin1").matchAll(DECLARATION)) {
        (keyword === "extend" ? found.extended : found.messages).push(shortNameOf(name));
      }
    }
    mentions.set(file, found);
  }
  return found;
}

export class MessageIndex {
  private readonly declaring = new Map<string, SourceFile[]>();
  private readonly extending = new Map<string, SourceFile[]>();

  /** `failures` say why other files of the tree could not be read at all. */
  constructor(
    private readonly tree: SourceTree,
    private readonly failures: readonly string[] = [],
  ) {
    for (const file of tree.files) {
      const { messages, extended } = mentionsIn(file);
      for (const name of new Set(messages)) addTo(this.declaring, name, file);
      for (const name of new Set(extended)) addTo(this.extending, name, file);
    }
  }

  /** The schema of just the message's file and its imports. */
  compile(name: string): Schema {
    const { fullName, files } = this.locate(name, true);
    return this.meaning(
      name,
      fullName,
      this.onlyVersion(name, fullName, files, (file) => this.tree.compile([file])),
    );
  }

  /** The same, with the extensions that other files add, and a way to the types that an Any may name. */
  compileInContext(name: string, isStrict: boolean, container?: string): Schema {
    const { fullName, files } = this.locate(name, isStrict);
    const near = lowestBy(files, (file) => Number(file.container !== container && container !== undefined));
    const schema = this.onlyVersion(name, fullName, near, (file) => this.withExtensions(file));
    const others = new Map<string, Schema | undefined>();
    schema.findElsewhere = (typeName) => {
      if (!this.declaring.has(shortNameOf(typeName))) return undefined;
      if (!others.has(typeName)) {
        if (others.size === MAX_ANY_SCHEMAS) others.clear();
        others.set(
          typeName,
          unlessRefused(() => this.compileInContext(`.${typeName}`, false, near[0]?.container)),
        );
      }
      const other = others.get(typeName);
      return other?.registry.getMessage(typeName) && other;
    };
    return this.meaning(name, fullName, schema);
  }

  /** The file's imports may bring other messages that the name would fit. */
  private meaning(name: string, fullName: string, schema: Schema): Schema {
    schema.aliases.set(name, fullName);
    return schema;
  }

  /** No files means that a built-in type was meant. `isStrict` makes a broken file that mentions the name an error. */
  private locate(name: string, isStrict: boolean): { fullName: string; files: SourceFile[] } {
    const candidates = this.declaring.get(shortNameOf(name.trim().replaceAll("$", "."))) ?? [];
    const ranked = [...new Set(candidates.map(rankOf))]
      .sort()
      .map((rank) => candidates.filter((file) => rankOf(file) <= rank));
    for (const [index, files] of (ranked.length > 0 ? ranked : [[]]).entries()) {
      try {
        const { fullName, entries } = matchMessage(files.flatMap(entriesOf), name);
        const isBroken = entries.length === 0 && isStrict && files.some((file) => failureOf(file));
        if (entries.length > 0 || (index + 1 >= ranked.length && !isBroken))
          return { fullName, files: entries.map(({ file }) => file) };
      } catch (error) {
        if (!(error instanceof ProtoshiftError && error.code === "MESSAGE_NOT_FOUND")) throw error;
      }
    }
    const [failure] = candidates.flatMap((file) => failureOf(file) ?? []);
    throw isStrict && failure ? failure : this.notFound(name, candidates);
  }

  /** A message that is not found may be in a file that did not load, so the error says which those are. */
  private notFound(name: string, suspects: SourceFile[]): unknown {
    const files = [...new Set([...suspects, ...this.tree.files.filter((file) => rankOf(file) === 0)])];
    const failures = [...files.flatMap((file) => failureOf(file)?.message ?? []), ...this.failures];
    try {
      const { fullName } = matchMessage(files.flatMap(entriesOf), name);
      return new Error(`${fullName} is not in the index.`);
    } catch (error) {
      if (error instanceof ProtoshiftError && failures.length > 0) {
        error.facts.hint =
          `${error.facts.hint ?? ""} ${failures.length} of the files did not load. ${failures.slice(0, 3).join(" ")}`.trim();
      }
      return error;
    }
  }

  /** Files often come in several copies. Only copies that would convert differently leave a doubt. */
  private onlyVersion(
    name: string,
    fullName: string,
    files: SourceFile[],
    compile: (file: SourceFile) => Schema,
  ): Schema {
    if (files.length === 0) return Schema.fromFiles([]);
    if (files.length === 1 || fullName.startsWith("google.protobuf.")) return compile(files[0]);
    const fingerprints = new Set<string>();
    let best: Schema | undefined;
    for (const file of files) {
      const schema = unlessRefused(() => compile(file));
      if (schema) fingerprints.add(fingerprintOf(findMessage(schema, fullName)));
      if (schema && schema.extensionCount > (best?.extensionCount ?? -1)) best = schema;
      if (fingerprints.size < 2) continue;
      const error = ambiguous(
        name,
        files.map(({ label }) => `${fullName} in ${label}`),
        "Choose the file: with schema in a folder, or with root in an archive.",
      );
      error.facts.roots = files.map(({ label }) => label);
      throw error;
    }
    return best ?? compile(files[0]);
  }

  private withExtensions(root: SourceFile): Schema {
    const roots = [root];
    const warnings: string[] = [];
    let compilation = this.tree.gather(roots);
    const tried = new Set<SourceFile>();
    for (
      let extenders = this.extendersOf(compilation.files, tried);
      extenders.length > 0;
      extenders = this.extendersOf(compilation.files, tried)
    ) {
      const fits = (files: SourceFile[]): boolean =>
        unlessRefused(() => this.tree.compile([...roots, ...files])) !== undefined;
      const allFit = fits(extenders);
      for (const extender of extenders) {
        tried.add(extender);
        if (allFit || fits([extender])) roots.push(extender);
        else
          warnings.push(
            `The extensions in ${extender.label} are left out, since it does not link with ${root.label}.`,
          );
      }
      compilation = this.tree.gather(roots);
    }
    const schema = compilation.link();
    schema.warnings.push(...warnings);
    return schema;
  }

  private extendersOf(files: SourceFile[], tried: Set<SourceFile>): SourceFile[] {
    const extendable = files.flatMap(({ outline }) =>
      outline.package === "google.protobuf" ? [] : outline.extendable,
    );
    const included = new Set(files);
    const extenders = new Set(extendable.flatMap((name) => this.extending.get(name) ?? []));
    return [...extenders].filter((file) => rankOf(file) === 0 && !included.has(file) && !tried.has(file));
  }
}

/** Hidden and spare files are looked at only if the others lack the message. */
function rankOf({ standing }: SourceFile): number {
  return Math.max(0, standing - Standing.Library);
}

function entriesOf(file: SourceFile): (MessageNames & { file: SourceFile })[] {
  return failureOf(file) ? [] : (file.glance() as Outline).messages.map((names) => ({ ...names, file }));
}

function failureOf(file: SourceFile): ProtoshiftError | undefined {
  const outline = file.glance();
  return outline instanceof ProtoshiftError ? outline : undefined;
}
