/** Scripts that complete the command's subcommands, flags and keywords. */
import { ALL_OPTIONS } from "../options/option-table.js";
import { COMMANDS } from "./commands.js";

const SUBCOMMANDS = [...COMMANDS, "serve", "help", "completion"].join(" ");
const FLAGS = [
  "schema",
  "message",
  "root",
  "output",
  "threads",
  "ndjson",
  "as",
  "confluent-url",
  "help",
  ...ALL_OPTIONS.map(({ key }) => key),
];
const KEYWORDS = new Map(
  ALL_OPTIONS.flatMap(({ key, schema }) => ("enum" in schema ? [[key, schema.enum?.join(" ")]] : [])),
);

const BASH = `_protoshift() {
  local words= current=\${COMP_WORDS[COMP_CWORD]}
  case \${COMP_WORDS[COMP_CWORD-1]} in
${[...KEYWORDS].map(([key, values]) => `    --${key}) words="${values}" ;;`).join("\n")}
  esac
  [[ $current == -* ]] && words="${FLAGS.map((flag) => `--${flag}`).join(" ")}"
  [[ $COMP_CWORD == 1 ]] && words="${SUBCOMMANDS}"
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _protoshift protoshift
`;

const FISH = [
  `complete -c protoshift -n __fish_use_subcommand -f -a "${SUBCOMMANDS}"`,
  ...FLAGS.map(
    (flag) =>
      `complete -c protoshift -l ${flag}${KEYWORDS.has(flag) ? ` -x -a "${KEYWORDS.get(flag)}"` : ""}`,
  ),
  "",
].join("\n");

/** zsh runs bash's completions, once its own system is loaded. */
const ZSH = `(( $+functions[compdef] )) || { autoload -U compinit && compinit -i; }
autoload -U +X bashcompinit && bashcompinit
${BASH}`;

export const COMPLETIONS = new Map([
  ["bash", BASH],
  ["zsh", ZSH],
  ["fish", FISH],
]);
