/** An aggregate of the Kinesis Producer Library (aggregation-format.md in awslabs/amazon-kinesis-producer). */
import { createHash } from "node:crypto";
import { NO_BYTES, startsWith } from "../../common/byte-buffer.js";
import { limitExceeded } from "../../common/limits.js";
import type { Records } from "../../common/records.js";
import { delimitedField, delimitedFieldsOf } from "../../common/wire-fields.js";
import type { Framing } from "./framing.js";
import { Splitter } from "./splitter.js";

const MAGIC = Buffer.from("f3899ac2", "hex");
const MD5_BYTES = 16;

/** `AggregatedRecord.records` and `Record.data`. */
const RECORDS_FIELD = 3;
const DATA_FIELD = 3;

class KplSplitter extends Splitter {
  private records: Iterator<Buffer> | undefined;

  protected takeNext(batch: Records): boolean {
    if (this.end > this.limits.messageBytes) throw limitExceeded("messageBytes", this.limits);
    if (!this.hasEnded) return false;
    this.records ??= this.recordsOf(this.bytes.subarray(0, this.end));
    const next = this.records.next();
    return !next.done && this.takeFrame(batch, next.value, 0);
  }

  private *recordsOf(payload: Buffer): Generator<Buffer> {
    // The producer sends a record that travels alone as it is.
    if (!startsWith(payload, MAGIC)) return yield payload;
    const aggregate = payload.subarray(MAGIC.length, -MD5_BYTES);
    if (!createHash("md5").update(aggregate).digest().equals(payload.subarray(-MD5_BYTES)))
      throw this.broken(
        "MALFORMED_PROTOBUF",
        "The KPL aggregate's MD5 does not match, so it is damaged or cut short.",
      );
    try {
      for (const [number, record] of delimitedFieldsOf(aggregate)) {
        if (number === RECORDS_FIELD) yield delimitedField(record, DATA_FIELD) ?? NO_BYTES;
      }
    } catch {
      throw this.broken("MALFORMED_PROTOBUF", "The KPL aggregate is not an AggregatedRecord message.");
    }
  }
}

export const KPL: Framing = {
  name: "a Kinesis aggregate",
  about:
    "Decode only. One Kinesis record that the Kinesis Producer Library has aggregated; its MD5 is checked. A payload without the aggregate's mark is one record",
  hasMany: true,
  hasChecksums: true,
  recognises: (bytes) => startsWith(bytes, MAGIC),
  splitter: (limits) => new KplSplitter(limits),
};
