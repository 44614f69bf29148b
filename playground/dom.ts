export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

/** A new element. Strings become text nodes, so nothing that a user or a schema says is ever markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

/** Calls `act` once typing has paused. */
export function onPause(field: HTMLElement, act: () => void): void {
  let timer: number | undefined;
  field.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(act, 250);
  });
}

export async function copy(text: string): Promise<void> {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // Plain HTTP has no clipboard API, except on localhost.
  const focused = document.activeElement as HTMLElement;
  const holder = document.body.appendChild(element("textarea", { value: text }));
  holder.select();
  document.execCommand("copy");
  holder.remove();
  focused.focus();
}

export function download(bytes: BlobPart, name: string): void {
  const href = URL.createObjectURL(new Blob([bytes]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Scrolls the container, and not the page, until the element shows. */
export function reveal(container: HTMLElement, target: Element | undefined): void {
  if (target === undefined) return;
  const [outer, inner] = [container.getBoundingClientRect(), target.getBoundingClientRect()];
  if (inner.top < outer.top || inner.top > outer.bottom - 20)
    container.scrollTop += inner.top - outer.top - outer.height / 3;
}
