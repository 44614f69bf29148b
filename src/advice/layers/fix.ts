/** From the layers that read a payload to the options that ask for them, and to words. */
import type { Fix } from "../../common/errors.js";
import { namesOf } from "../../common/option.js";
import { COMPRESSIONS, ENCODINGS, FRAMINGS, HEADERS } from "../../payload/formats.js";
import { LAYER_OPTIONS, type Layers, type PayloadOptions } from "../../payload/options.js";
import { TEXT_FORMAT } from "../../payload/text-format/text-format.js";

/** The options that must change. Empty if the given ones ask for these layers already. */
export function fixFor(layers: Layers, given: PayloadOptions): Fix {
  const wanted = { ...layers };
  // Lines are in base64 unless an encoding is given.
  if (!given.hasEncoding && layers.framing === "lines" && layers.encoding === "base64")
    wanted.encoding = given.encoding;
  const changed = namesOf(LAYER_OPTIONS).filter((key) => wanted[key] !== given[key]);
  // framing=confluent sets both the framing and the header, so a fix for either must give both.
  if (given.headerIsFraming && (changed.includes("framing") || changed.includes("header")))
    changed.push("framing", "header");
  return Object.fromEntries(changed.map((key) => [LAYER_OPTIONS[key].key, wanted[key]]));
}

/** Other ways to ask for the same. */
const ALTERNATIVES = new Map([
  ["gzip", "Over HTTP, the header Content-Encoding: gzip does the same."],
  ["confluent", "For one record, framing=confluent does the same."],
]);

export function settingsIn(fix: Fix): string {
  return Object.entries(fix)
    .map(([key, value]) => `${key}=${value}`)
    .join(" and ");
}

export function hintFor(
  { encoding, compression, compressionScope, framing, header }: Layers,
  fix: Fix,
): string {
  const wrapping = [ENCODINGS[encoding], COMPRESSIONS[compression]];
  const outer =
    framing === "lines"
      ? [FRAMINGS.lines, ...wrapping]
      : compressionScope === "record"
        ? [ENCODINGS[encoding], FRAMINGS[framing], COMPRESSIONS[compression]]
        : [...wrapping, framing === "none" ? undefined : FRAMINGS[framing]];
  const names = [...outer, HEADERS[header], encoding === "text" ? TEXT_FORMAT : undefined].flatMap(
    (format) => format?.name ?? [],
  );
  const alternative = names.length === 1 && ALTERNATIVES.get(fix.compression ?? fix.header);
  return `The payload reads as ${names.join(", holding ") || "one bare message"}. Set ${settingsIn(fix)}. ${alternative || ""}`.trim();
}
