/** A control for each option that the service has. */
import { fetchOk } from "./api.js";
import { byId, element } from "./dom.js";

interface Option {
  key: string;
  about: string;
  schema: { type: string; enum?: string[] };
}

const PROMINENT = ["dialect", "mode", "framing", "columns"];

const controls = new Map<string, HTMLInputElement | HTMLSelectElement>();

export async function addOptionControls(): Promise<void> {
  const options: Option[] = await (await fetchOk("assets/options.json", "")).json();
  const rankOf = ({ key }: Option): number => PROMINENT.indexOf(key);
  // The bytes have their own control for their encoding.
  for (const option of options
    .filter(({ key }) => key !== "encoding")
    .sort((a, b) => rankOf(a) - rankOf(b))) {
    const { key, about, schema } = option;
    const values = schema.type === "boolean" ? ["true", "false"] : schema.enum;
    const control = values
      ? element(
          "select",
          {},
          element("option", { value: "" }, "default"),
          ...values.map((value) => element("option", {}, value)),
        )
      : element("input", {
          spellcheck: false,
          placeholder: key === "columns" ? "all, or such as id, address.city" : "",
        });
    control.name = key;
    controls.set(key, control);
    const label = element(
      "label",
      { title: about.replaceAll("`", ""), className: key === "columns" ? "wide" : "" },
      key,
      control,
    );
    byId(PROMINENT.includes(key) ? "main-options" : "more-options").append(label);
  }
}

/** The options that are not left at their default. */
export function chosenOptions(): [string, string][] {
  return [...controls].flatMap(([key, { value }]): [string, string][] =>
    value === "" ? [] : [[key, value]],
  );
}

export function chosen(key: string): string {
  return controls.get(key)?.value ?? "";
}

export function resetOptions(): void {
  for (const control of controls.values()) control.value = "";
}
