import { expect, test } from "vitest";
import { ByteBuffer, KEPT_BYTES, viewOf } from "../../src/common/byte-buffer.js";

test.each([undefined, Buffer.alloc(100)])(
  "once it is cleared, a buffer never writes to the bytes that it had adopted",
  (own) => {
    const large = Buffer.alloc(KEPT_BYTES + 1, "a");
    const buffer = new ByteBuffer(own);
    buffer.adopt(large);
    buffer.clear();
    buffer.writeText("b");
    buffer.writeRange(viewOf(Buffer.from("cdefghij")), 0, 2);
    expect([buffer.written().toString(), large.toString("latin1", 0, 3)]).toEqual(["bcd", "aaa"]);
  },
);
