/** The messages that fit the payload, as buttons. */

import { send } from "./api.js";
import { byId, element } from "./dom.js";
import { chosenOptions } from "./options.js";
import { encoding, payload } from "./payload.js";
import { schemaParts } from "./schema.js";

export interface Candidate {
  message: string;
  file: string;
  options: Record<string, string>;
  evidence: { fitting: number; unknown: number; odd: number };
}

const MAX_SHOWN = 4;

/** A candidate's options say how these must change. */
const LAYERS = ["compression", "compression.scope", "framing", "separator", "header"];

export function clearSuggestions(): void {
  byId("suggestions").replaceChildren();
}

export async function suggestMessages(
  choose: (candidate: Candidate) => void,
  signal?: AbortSignal,
): Promise<void> {
  const response = await send(
    "identify",
    [
      ...schemaParts(),
      ...chosenOptions().filter(([key]) => LAYERS.includes(key)),
      ["encoding", encoding.value],
      ["data", payload()],
    ],
    { signal },
  );
  const { candidates }: { candidates: Candidate[] } = await response.json();
  const buttons = candidates.slice(0, MAX_SHOWN).map((candidate) => {
    const { fitting, unknown, odd } = candidate.evidence;
    const title = `Values that fit: ${fitting}. Unknown: ${unknown}. Unlikely: ${odd}.`;
    return element("button", { type: "button", title, onclick: () => choose(candidate) }, candidate.message);
  });
  byId("suggestions").replaceChildren(
    ...(buttons.length > 0 ? ["It fits", ...buttons] : ["No message fits these bytes."]),
  );
}
