/** Finds a message among the files of a tree, parsing only those that mention its name. */

import { addTo, lowestBy } from "../../common/collections.js";
import { ProtoshiftError, unlessRefused } from "../../common/errors.js";
import { fingerprintOf } from "../fingerprint.js";
import { ambiguous, findMessage, matchMessage, noSuchMethod, parseMethodType } from "../lookup.js";
import type { MessageNames } from "../message-names.js";
import { LinkedSchema } from "../schema.js";
import { type Outline, rankOf, type SourceFile, shortNameOf } from "./source-file.js";
import type { SourceTree } from "./tree.js";

const MAX_ANY_SCHEMAS = 256;

export class MessageIndex {
  private readonly declaring = new Map<string, SourceFile[]>();
  private readonly extending = new Map<string, SourceFile[]>();

  /** `failures` say why other files of the tree could not be read at all. */
  constructor(
    private readonly tree: SourceTree,
    private readonly failures: readonly string[] = [],
  ) {
    for (const file of tree.files) {
      const { declared, extended } = file.mentions;
      for (const name of new Set(declared)) addTo(this.declaring, name, file);
      for (const name of new Set(extended)) addTo(this.extending, name, file);
    }
  }

  /** The schema of just the message's file and its imports, and of what is to be kept beside them. */
  compile(name: string, keep: readonly string[] = []): LinkedSchema {
    const { fullName, files } = this.locate(name, true);
    const compile = (file: SourceFile): LinkedSchema => {
      const roots = keep.length > 0 ? this.withKept([file], keep) : [file];
      const schema = this.tree.compile(roots, true).completeFor(fullName);
      const [extender] = keep.length > 0 ? [] : this.extendersOf(this.tree.gather(roots).files, new Set());
      if (extender)
        schema.warnings.push(`The extensions in ${extender.label} are left out. To keep them, add keep=*.`);
      return schema;
    };
    return this.meaning(name, fullName, this.onlyVersion(name, fullName, files, compile));
  }

  /** The roots and the files that `keep` names, with those that extend their messages. `*` is all that link with them. */
  withKept(roots: SourceFile[], keep: readonly string[]): SourceFile[] {
    const named = keep
      .filter((name) => name !== "*")
      .flatMap(
        (name) => unlessRefused(() => this.tree.findRoot(name)) ?? this.locate(name, true).files.slice(0, 1),
      );
    const others = keep.includes("*") ? this.tree.files.filter((file) => rankOf(file) === 0) : [];
    return this.withExtenders(this.withThoseThatLink([...roots, ...named], others), []);
  }

  /** The same, with the extensions that other files add, and a way to the types that an Any may name. */
  compileInContext(name: string, isStrict: boolean, container?: string): LinkedSchema {
    const { fullName, files } = this.locate(name, isStrict);
    const near = lowestBy(files, (file) => Number(file.container !== container && container !== undefined));
    const schema = this.onlyVersion(name, fullName, near, (file) => {
      const warnings: string[] = [];
      const compiled = this.tree.compile(this.withExtenders([file], warnings), true).completeFor(fullName);
      compiled.warnings.push(...warnings);
      return compiled;
    });
    const others = new Map<string, LinkedSchema | undefined>();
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
  private meaning(name: string, fullName: string, schema: LinkedSchema): LinkedSchema {
    schema.aliases.set(name, fullName);
    return schema;
  }

  /** No files means that a built-in type was meant. `isStrict` makes a broken file that mentions the name an error. */
  private locate(name: string, isStrict: boolean): { fullName: string; files: SourceFile[] } {
    const method = parseMethodType(name)?.method;
    if (method !== undefined) return { fullName: name, files: this.filesWithMethod(method) };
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

  private filesWithMethod(method: string): SourceFile[] {
    const candidates = this.declaring.get(shortNameOf(method.split("/")[1])) ?? [];
    const methodsIn = (file: SourceFile): string[] => (failureOf(file) ? [] : file.outline.methods);
    const files = candidates.filter((file) => methodsIn(file).includes(method));
    if (files.length > 0) return lowestBy(files, rankOf);
    throw candidates.map(failureOf).find(Boolean) ?? noSuchMethod(method, this.tree.files.flatMap(methodsIn));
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
    compile: (file: SourceFile) => LinkedSchema,
  ): LinkedSchema {
    if (files.length === 0) return LinkedSchema.fromFiles([]);
    if (files.length === 1 || fullName.startsWith("google.protobuf.")) return compile(files[0]);
    const fingerprints = new Set<string>();
    let best: LinkedSchema | undefined;
    for (const file of files) {
      const schema = unlessRefused(() => compile(file));
      if (schema) fingerprints.add(fingerprintOf(findMessage(schema, fullName)));
      if (schema && schema.extensionCount > (best?.extensionCount ?? -1)) best = schema;
      if (fingerprints.size < 2) continue;
      const error = ambiguous(
        name,
        files.map(({ label }) => `${fullName} in ${label}`),
        "Choose the file with root=FILE.",
      );
      error.facts.roots = files.map(({ label }) => label);
      throw error;
    }
    return best ?? compile(files[0]);
  }

  /** `warnings` is told of the files that extend the roots' messages, but cannot be used. */
  private withExtenders(given: SourceFile[], warnings: string[]): SourceFile[] {
    const tried = new Set<SourceFile>();
    for (let roots = given; ; ) {
      const extenders = this.extendersOf(this.tree.gather(roots).files, tried);
      if (extenders.length === 0) return roots;
      roots = this.withThoseThatLink(roots, extenders);
      for (const extender of extenders) {
        tried.add(extender);
        if (!roots.includes(extender))
          warnings.push(
            `The extensions in ${extender.label} are left out, since it does not link with ${given[0].label}.`,
          );
      }
    }
  }

  /** Tries them all, and halves only what fails, so a few broken files among thousands cost few tries. */
  private withThoseThatLink(roots: SourceFile[], others: SourceFile[]): SourceFile[] {
    if (others.length === 0) return roots;
    // None may spoil a message that was complete, as an extension of a missing type would.
    const complete = (files: SourceFile[]): string[] | undefined =>
      unlessRefused(() => this.tree.compile(files, true))?.summarize().messages;
    const after = new Set(complete([...roots, ...others]));
    if (after.size > 0 && complete(roots)?.every((name) => after.has(name))) return [...roots, ...others];
    if (others.length === 1) return roots;
    const half = others.length >> 1;
    return this.withThoseThatLink(this.withThoseThatLink(roots, others.slice(0, half)), others.slice(half));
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

function entriesOf(file: SourceFile): (MessageNames & { file: SourceFile })[] {
  return failureOf(file) ? [] : (file.glance() as Outline).messages.map((names) => ({ ...names, file }));
}

function failureOf(file: SourceFile): ProtoshiftError | undefined {
  const outline = file.glance();
  return outline instanceof ProtoshiftError ? outline : undefined;
}
