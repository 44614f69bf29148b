/** Each record follows a flag byte and a four-byte length, as in gRPC and gRPC-web. */
import { gunzipSync } from "node:zlib";
import { systemCodeOf } from "../../common/errors.js";
import { type Frame, malformed, type RecordBatch } from "../../common/record-batch.js";
import type { Framing } from "./framing.js";
import { LengthPrefixedSplitter } from "./length-prefixed.js";

export const enum Grpc {
  HeaderBytes = 5,
  Compressed = 0x01,
  Trailer = 0x80,
}

class GrpcSplitter extends LengthPrefixedSplitter {
  private unpackedBytes = 0;

  protected takeNext(batch: RecordBatch): boolean {
    const { bytes, start } = this;
    const bodyStart = start + Grpc.HeaderBytes;
    const flags = bytes[start];
    if (start < this.end && (flags & ~(Grpc.Compressed | Grpc.Trailer)) !== 0) {
      throw this.broken("MALFORMED_PROTOBUF", `A gRPC frame starts with 0, 1 or 128, not ${flags}.`);
    }
    if (bodyStart > this.end) return this.waitForHeader();
    const length = this.view.getUint32(start + 1);
    if (!this.hasBody(bodyStart, length)) return false;
    const bodyEnd = bodyStart + length;
    if (flags === 0) return this.take(batch, bodyStart, bodyEnd, bodyEnd);
    if (flags === Grpc.Compressed)
      return this.takeFrame(batch, this.gunzip(bytes.subarray(bodyStart, bodyEnd)), bodyEnd);
    this.start = bodyEnd;
    return true;
  }

  private gunzip(body: Buffer): Frame {
    let message: Buffer;
    try {
      message = gunzipSync(body, { maxOutputLength: this.limits.messageBytes });
    } catch (error) {
      if (systemCodeOf(error) === "ERR_BUFFER_TOO_LARGE")
        throw this.tooLong("messageBytes", "A compressed record is too long.");
      return malformed("The frame is flagged as compressed, but is not valid gzip.");
    }
    this.unpackedBytes += message.length;
    if (this.unpackedBytes > this.limits.bodyBytes) throw this.tooLong("bodyBytes");
    return message;
  }
}

export const GRPC: Framing = {
  hasMany: true,
  splitter: (limits, maxRecordBytes) => new GrpcSplitter(limits, maxRecordBytes),
  write(source, start, end, target) {
    target.reserve(Grpc.HeaderBytes);
    target.view.setUint8(target.length, 0);
    target.view.setUint32(target.length + 1, end - start);
    target.length += Grpc.HeaderBytes;
    target.writeRange(source, start, end);
  },
};
