import type { FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { cycleIn, findCycle } from "../../common/graph.js";
import { builtInFile } from "../common-types.js";
import { invalidSchema, pathOf } from "../invalid.js";

/** The files of a schema with the built-in ones that they import, and what each can see of the others. */
export class ImportGraph {
  /** Each file after its imports. */
  readonly ordered: FileDescriptorProto[];
  /** The imports that nothing supplies, by their importer. They are taken out of its descriptor. */
  readonly missing = new Map<FileDescriptorProto, string[]>();
  private readonly byName: Map<string, FileDescriptorProto>;
  /** For each file that has public imports, a bit for every file that they lead to. A chain would make sets quadratic. */
  private readonly reexported = new Map<FileDescriptorProto, bigint>();
  private readonly bitNumbers = new Map<FileDescriptorProto, bigint>();
  /** The missing imports that an importer of each file would have seen through it. */
  private readonly missingPublic = new Map<FileDescriptorProto, string[]>();

  constructor(files: FileDescriptorProto[]) {
    this.byName = new Map(files.map((file) => [file.name, file]));
    for (const file of files) this.dropMissingImports(file);
    const ordered = new Set<FileDescriptorProto>();
    for (const file of files) {
      const trail = findCycle(file, (importer) => this.importsOf(importer), ordered);
      const cycle = trail && cycleIn(trail).map(pathOf);
      if (cycle) throw invalidSchema(cycle[0], `The imports form a cycle: ${cycle.join(" > ")}.`);
    }
    this.ordered = [...ordered];
    for (const file of ordered) this.notePublicImports(file);
  }

  /** Returns whether `file` can see the declarations of another. */
  visibilityFrom(file: FileDescriptorProto): (other: FileDescriptorProto) => boolean {
    const imports = new Set([file, ...this.importsOf(file)]);
    let indirect: bigint | undefined;
    return (other) => {
      if (imports.has(other)) return true;
      const bit = this.bitNumbers.get(other);
      indirect ??= this.importsOf(file).reduce(
        (bits, imported) => bits | (this.reexported.get(imported) ?? 0n),
        0n,
      );
      return bit !== undefined && BigInt.asUintN(1, indirect >> bit) === 1n;
    };
  }

  /** The missing imports that could have supplied a type to the file. */
  missingFor(file: FileDescriptorProto): string[] {
    const inherited = this.importsOf(file).flatMap((imported) => this.missingPublic.get(imported) ?? []);
    return [...new Set([...(this.missing.get(file) ?? []), ...inherited])];
  }

  private find(name: string): FileDescriptorProto | undefined {
    return this.byName.get(name) ?? builtInFile(name);
  }

  private importsOf(file: FileDescriptorProto): FileDescriptorProto[] {
    return file.dependency.flatMap((name) => this.find(name) ?? []);
  }

  private dropMissingImports(file: FileDescriptorProto): void {
    const { dependency, publicDependency, weakDependency } = file;
    const missing = dependency.filter((name) => this.find(name) === undefined);
    if (missing.length === 0) return;
    this.missing.set(file, missing);
    this.missingPublic.set(
      file,
      publicDependency.map((index) => dependency[index]).filter((name) => !this.find(name)),
    );
    file.dependency = dependency.filter((name) => this.find(name));
    const places = new Map(file.dependency.map((name, index) => [name, index]));
    const renumber = (indexes: number[]): number[] =>
      indexes.flatMap((index) => places.get(dependency[index]) ?? []);
    file.publicDependency = renumber(publicDependency);
    file.weakDependency = renumber(weakDependency);
  }

  private notePublicImports(file: FileDescriptorProto): void {
    for (const index of file.publicDependency) {
      const imported = this.find(file.dependency[index]) as FileDescriptorProto;
      const bit = this.bitNumbers.get(imported) ?? BigInt(this.bitNumbers.size);
      this.bitNumbers.set(imported, bit);
      this.reexported.set(
        file,
        (this.reexported.get(file) ?? 0n) | (1n << bit) | (this.reexported.get(imported) ?? 0n),
      );
      const inherited = this.missingPublic.get(imported) ?? [];
      if (inherited.length > 0)
        this.missingPublic.set(
          file,
          [...(this.missingPublic.get(file) ?? []), ...inherited].slice(0, MAX_INHERITED),
        );
    }
  }
}

/** An error needs to name only a few. */
const MAX_INHERITED = 10;
