/**
 * The package's folder, whether this runs from `src/common` or from `dist`. The library must not import it, since a bundle
 * has no package around it.
 */
export const PACKAGE_ROOT = new URL(import.meta.url.endsWith(".ts") ? "../../" : "../", import.meta.url);
