/** The field for the message's name, and the list of the schema's messages that it searches. */
import { byId, counted, element } from "./dom.js";

export interface Listed {
  name: string;
  /** Set if other files declare the name too. */
  root?: string;
}

export const message = byId<HTMLInputElement>("message");
const list = byId<HTMLSelectElement>("messages");

/** A longer list is slow to draw, and nobody scrolls through it. */
const MAX_LISTED = 300;
const VISIBLE_ROWS = 6;

/** Of more messages than this, the first is no likely guess. */
const FEW_MESSAGES = 20;

let all: Listed[] = [];
let listed: Listed[] = [];
let picked: Listed | undefined;

/** The file that the message was picked from, if its name alone would not tell. */
export function rootOfMessage(): string | undefined {
  return picked?.name === message.value ? picked.root : undefined;
}

export function pickMessage(name: string, root?: string): void {
  picked = { name, root };
  message.value = name;
  showMatches();
}

/** The same for a message that may well be in only one file. */
export function pickMessageIn(name: string, file: string): void {
  pickMessage(name, all.find((one) => one.name === name && one.root === file)?.root);
}

export function showMessages(messages: Listed[] = []): void {
  all = messages;
  const [first] = all.length <= FEW_MESSAGES ? all : [];
  if (all.length > 0 && !mayResolve(message.value)) pickMessage(first?.name ?? "", first?.root);
  showMatches();
}

/** Whether the field holds words that are being searched for, and no name yet. */
export function isSearching(): boolean {
  return message.value !== "" && !mayResolve(message.value) && listed.length > 0;
}

/** The service also takes the end of a name, a Java class and a built-in type. It says so if one does not resolve after all. */
function mayResolve(name: string): boolean {
  const shortOf = (full: string): string | undefined => full.trim().split(/[.$]/).pop();
  return /google\.\w+\.[A-Z]/.test(name) || all.some((known) => shortOf(known.name) === shortOf(name));
}

function showMatches(): void {
  const isChosen = all.length <= MAX_LISTED && all.some(({ name }) => name === message.value);
  const words = isChosen ? [] : message.value.toLowerCase().split(/\s+/);
  const matches = all.filter(({ name }) => words.every((word) => name.toLowerCase().includes(word)));
  listed = matches.slice(0, MAX_LISTED);
  const options = listed.map(({ name, root }) =>
    element(
      "option",
      { value: name, selected: name === message.value && root === rootOfMessage() },
      root ? `${name} in ${root}` : name,
    ),
  );
  if (matches.length > listed.length)
    options.push(
      element(
        "option",
        { disabled: true },
        `and ${counted(matches.length - listed.length, "other")}: type to search`,
      ),
    );
  list.replaceChildren(...options);
  list.size = Math.max(2, Math.min(VISIBLE_ROWS, options.length));
  list.hidden = all.length < 2 || options.length === 0;
}

message.addEventListener("input", showMatches);
list.addEventListener("input", () => {
  picked = listed[list.selectedIndex];
  message.value = picked.name;
});
