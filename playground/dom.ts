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

/** Calls `receive` with the files that are dropped on the area or chosen in the input. */
export function onFiles(area: HTMLElement, input: HTMLInputElement, receive: (files: File[]) => void): void {
  input.addEventListener("change", () => {
    if (input.files?.length) receive([...input.files]);
    // So that the same file can be chosen again.
    input.value = "";
  });
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    area.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      area.classList.toggle("dropping", type === "dragover");
      if (type === "drop") receive([...event.dataTransfer.files]);
    });
  }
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
