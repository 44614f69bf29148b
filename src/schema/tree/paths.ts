/** Paths in a tree, which have slashes and start at its top. */

export function normalizePath(path: string): string {
  return path.replaceAll("\\", "/").replace(/^(\.?\/)+/, "");
}

/** With its last slash, or empty at the top. */
export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/") + 1);
}

/** No real tree is deeper, and work for each level must stay bounded. */
const MAX_LEVELS = 64;

/** The path itself, then with one leading folder less, and so on down to the file's name. */
export function tailsOf(path: string): string[] {
  const tails: string[] = [];
  for (
    let start = path.lastIndexOf("/");
    start > 0 && tails.length < MAX_LEVELS;
    start = path.lastIndexOf("/", start - 1)
  ) {
    tails.push(path.slice(start + 1));
  }
  return [path, ...tails.reverse()];
}

/** The folders above the path, the nearest first and the top last. */
export function foldersAbove(path: string): string[] {
  return tailsOf(path)
    .map((tail) => path.slice(0, -tail.length))
    .reverse();
}

/** Whether the paths are the same but for leading folders. */
export function sharesTail(one: string, other: string): boolean {
  return one === other || one.endsWith(`/${other}`) || other.endsWith(`/${one}`);
}

export function isHidden(path: string): boolean {
  return /(^|\/)\.(?!\.?\/)/.test(path);
}

/** By convention a file's folder is its package. */
export function isInPackageFolder(packageName: string, path: string): boolean {
  const conventional = `${packageName.replaceAll(".", "/")}/${path.slice(folderOf(path).length)}`;
  return packageName !== "" && path.includes("/") && sharesTail(path, conventional);
}

/** Whether the file is meant as a compiled or packed schema, so that a failure to read it is worth telling. */
export function isNamedAsSchema(path: string): boolean {
  return /\.(desc|dsc|binpb|protoset|protobin|fds|jar|zip)(\.gz)?$/i.test(path);
}
