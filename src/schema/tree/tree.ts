/** The files of an archive or a folder. They need not all belong together, so a schema takes only those that it needs. */
import { addTo, lowestBy } from "../../common/collections.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import { suggest } from "../../common/suggest.js";
import type { LinkedSchema } from "../schema.js";
import { Compilation } from "./compilation.js";
import { ImportMatcher, isReadableCopy } from "./import-matcher.js";
import { normalizePath } from "./paths.js";
import { FileRole, type SourceFile } from "./source-file.js";

const MAX_OFFERED_ROOTS = 1000;

export class SourceTree {
  private readonly matcher: ImportMatcher;
  private strictMatcher: ImportMatcher | undefined;

  constructor(
    readonly files: readonly SourceFile[],
    private readonly limits: Limits,
  ) {
    this.matcher = new ImportMatcher(files);
  }

  /** These files and what they import, before linking. */
  gather(roots: readonly SourceFile[]): Compilation {
    return this.byEitherMatcher((matcher) => new Compilation(roots, matcher, this.limits));
  }

  /** With `mayBeIncomplete`, a missing import spoils only the messages that reach it. */
  compile(roots: readonly SourceFile[], mayBeIncomplete = false): LinkedSchema {
    return this.byEitherMatcher((matcher) =>
      new Compilation(roots, matcher, this.limits).link(mayBeIncomplete),
    );
  }

  /**
   * An import that is missing may be matched to a namesake, and that then fails in some other way. So a failure is tried
   * again with only the matches that the packages bear out. Those cannot come first, since ids depend on the others.
   */
  private byEitherMatcher<Result>(use: (matcher: ImportMatcher) => Result): Result {
    try {
      return use(this.matcher);
    } catch (error) {
      if (!(error instanceof ProtoshiftError && ["INVALID_SCHEMA", "MISSING_IMPORT"].includes(error.code)))
        throw error;
      if (!this.matcher.hasGuessed) throw error;
      this.strictMatcher ??= new ImportMatcher(this.files, true);
      try {
        return use(this.strictMatcher);
      } catch (second) {
        throw second instanceof ProtoshiftError && second.code === "MISSING_IMPORT" ? second : error;
      }
    }
  }

  /** One schema of all the files that belong to it. A file that is broken, or clashes, refuses it. */
  compileWhole(): LinkedSchema {
    const { kept, leftOut } = this.withoutRivalLibraries(
      this.files.filter(({ role }) => role < FileRole.Spare),
    );
    const visible = kept.filter(({ role }) => role !== FileRole.Hidden);
    try {
      const schema =
        visible.length > 0 && visible.length < kept.length
          ? this.compileEither(kept, visible)
          : this.compile(kept);
      if (leftOut.length > 0)
        schema.warnings.push(
          `The jars hold different versions of ${leftOut[0].path}. ${leftOut.length} of their files are left out for that.`,
        );
      return schema;
    } catch (error) {
      const paths = [...new Set((visible.length > 0 ? visible : kept).map(({ path }) => path))];
      if (error instanceof ProtoshiftError && paths.length > 1) {
        const example = paths.find((path) => path !== error.facts.file);
        const remedy = `To compile only the files that you need, name one: root=${example}, or message=NAME.`;
        Object.assign(error.facts, {
          hint: `${error.facts.hint ?? ""} ${remedy}`.trim(),
          roots: paths.slice(0, MAX_OFFERED_ROOTS),
        });
      }
      throw error;
    }
  }

  /** The files that a root stands for: one file or a folder, with leading folders that may differ, or a container. */
  findRoot(given: string): SourceFile[] {
    const root = normalizePath(given).replace(/\/+$|^\.$/, "");
    const best = (files: SourceFile[]): SourceFile[] =>
      lowestBy(files, ({ role }) => Math.max(role, FileRole.Library));
    const [first, ...rest] = lowestBy(best(this.matcher.sharingTail(root)), ({ path }) =>
      Number(path !== root),
    );
    if (first && rest.every((file) => isReadableCopy(file, first))) return [first];
    if (first)
      throw ambiguousRoot(
        given,
        [first, ...rest].map(({ path }) => path),
      );

    const folders = new Map<string, SourceFile[]>();
    for (const file of this.files) {
      const at = root === "" ? 0 : `/${file.label}/`.indexOf(`/${root}/`);
      if (at >= 0) addTo(folders, file.label.slice(0, at + root.length), file);
    }
    const [nearest, ...others] = lowestBy(
      [...folders],
      ([folder, files]) => 1000 * best(files)[0].role + folder.split("/").length,
    );
    if (nearest && others.length === 0) return best(nearest[1]);
    if (nearest)
      throw ambiguousRoot(
        given,
        [nearest, ...others].map(([folder]) => folder),
      );
    const hint = suggest(
      root,
      this.files.map(({ path }) => path),
      (path) => [path, path.slice(-root.length)],
    );
    throw new ProtoshiftError(
      "SCHEMA_NOT_FOUND",
      `The root ${quote(given)} is no file or folder of the schema.`,
      { hint },
    );
  }

  private compileEither(first: SourceFile[], second: SourceFile[]): LinkedSchema {
    try {
      return this.compile(first);
    } catch (error) {
      if (!(error instanceof ProtoshiftError)) throw error;
      return this.compile(second);
    }
  }

  /** Leaves out the libraries' files that come in two versions, and the libraries' files that need those. */
  private withoutRivalLibraries(files: SourceFile[]): { kept: SourceFile[]; leftOut: SourceFile[] } {
    const versions = new Map<string, SourceFile[]>();
    const importers = new Map<string, SourceFile[]>();
    for (const file of files.filter(({ role }) => role === FileRole.Library)) {
      addTo(versions, file.path, file);
      for (const path of file.outline.imports) addTo(importers, path, file);
    }
    const leftOut = new Set(
      [...versions.values()]
        .filter((all) => all.some((file) => file !== all[0] && !isReadableCopy(file, all[0])))
        .flat(),
    );
    for (const { path } of leftOut) for (const importer of importers.get(path) ?? []) leftOut.add(importer);
    const kept = files.filter((file) => !leftOut.has(file));
    return kept.length > 0 ? { kept, leftOut: [...leftOut] } : { kept: files, leftOut: [] };
  }
}

function ambiguousRoot(root: string, paths: string[]): ProtoshiftError {
  const detail = `The root ${quote(root)} fits ${paths.slice(0, 10).join(" and ")}.`;
  return new ProtoshiftError("INVALID_SCHEMA", detail, {
    hint: "Give more of its path.",
    roots: paths.slice(0, MAX_OFFERED_ROOTS),
  });
}
