import { MiB } from "../../common/limits.js";
import type { Parameters } from "../../options/parameters.js";

const MAX_BYTES = 16 * MiB;

/**
 * Most callers send the same few parameters again and again, and parsing them costs more than a small message. When it
 * is full it starts afresh, since keeping the order of use would cost every request more than that does.
 */
export class ParameterCache {
  private readonly byText = new Map<string, Parameters>();
  private bytes = 0;

  get(text: string): Parameters | undefined {
    return this.byText.get(text);
  }

  set(text: string, parameters: Parameters): void {
    const bytes = 1500 + 6 * text.length;
    if (this.bytes + bytes > MAX_BYTES) {
      this.byText.clear();
      this.bytes = 0;
    }
    this.byText.set(text, parameters);
    this.bytes += bytes;
  }
}
