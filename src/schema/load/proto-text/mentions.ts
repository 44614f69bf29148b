import { unlessRefused } from "../../../common/errors.js";
import type { PartCounter } from "../part-counter.js";
import { Tokens } from "./tokens.js";

/** Short names. There may be too many, which only costs a parse, but never too few. */
export interface Mentions {
  /** Of messages and services. */
  declared: string[];
  extended: string[];
}

/** The words that follow `message`, `group`, `service` and `extend`, among the same tokens that the parser reads. */
export function mentionsIn(source: Buffer, name: string, counter: PartCounter): Mentions {
  const found = unlessRefused(() => {
    const mentions: Mentions = { declared: [], extended: [] };
    for (const tokens = new Tokens(source, name, counter); !tokens.at(""); ) {
      const word = tokens.next();
      if (word === "message" || word === "group" || word === "service")
        mentions.declared.push(tokens.current);
      if (word !== "extend") continue;
      // The name may have spaces around its dots. Its last token stays, since that may be a keyword itself.
      while (
        !tokens.at("") &&
        (tokens.current.endsWith(".") || (!tokens.at('"') && tokens.peek().startsWith(".")))
      )
        tokens.next();
      mentions.extended.push(tokens.current.slice(tokens.current.lastIndexOf(".") + 1));
    }
    return mentions;
  });
  // Text without tokens will not parse. It is only asked whether its error is the one to tell for a name.
  return (
    found ?? {
      declared: source.toString("latin1").match(/(?<=\b(?:message|service)\s{1,9})\w+/g) ?? [],
      extended: [],
    }
  );
}
