/** Protobuf records that each follow their length. */
import { gunzipSync } from "node:zlib";
import type { Frame } from "../../codec/records.js";
import { Varint } from "../../codec/wire.js";
import { type ProtoshiftError, systemCodeOf } from "../../common/errors.js";
import { describeLimit } from "../../common/limits.js";
import { Splitter } from "./splitter.js";

abstract class LengthPrefixed extends Splitter<Frame> {
  /** Whether the body has arrived. Its declared length is checked first, so nothing is ever held for it. */
  protected hasBody(bodyStart: number, length: number): boolean {
    if (length > this.limits.messageBytes) throw this.tooLong(`A record declares ${length} bytes.`);
    if (bodyStart + length <= this.end) return true;
    if (!this.hasEnded) return false;
    throw this.broken(
      "MALFORMED_PROTOBUF",
      `The stream ends after ${this.end - bodyStart} of a record's ${length} bytes.`,
    );
  }

  protected waitForHeader(): undefined {
    if (this.hasEnded && this.start < this.end) {
      throw this.broken("MALFORMED_PROTOBUF", "The stream ends inside a record's length.");
    }
    return undefined;
  }

  protected tooLong(cause: string): ProtoshiftError {
    return this.broken("LIMIT_EXCEEDED", `${cause} ${describeLimit("messageBytes", this.limits)}`);
  }
}

/** Each record follows its length as a varint. */
export class DelimitedSplitter extends LengthPrefixed {
  next(): Frame | undefined {
    const { bytes, start, end } = this;
    let length = 0;
    let pos = start;
    for (let weight = 1; ; weight *= 128) {
      if (pos === end) return this.waitForHeader();
      if (pos - start === Varint.MaxBytes) {
        throw this.broken("MALFORMED_PROTOBUF", "A record's length is not a varint.");
      }
      length += (bytes[pos] & Varint.Payload) * weight;
      if (bytes[pos++] <= Varint.Payload) break;
    }
    return this.hasBody(pos, length) ? this.take(pos, (pos + length) | 0, (pos + length) | 0) : undefined;
  }
}

export const enum Grpc {
  HeaderBytes = 5,
  Compressed = 0x01,
  Trailer = 0x80,
}

/** Each record follows a flag byte and a four-byte length. */
export class GrpcSplitter extends LengthPrefixed {
  private unpackedBytes = 0;

  next(): Frame | undefined {
    for (;;) {
      const { bytes, start } = this;
      const bodyStart = start + Grpc.HeaderBytes;
      const flags = bytes[start];
      if (start < this.end && (flags & ~(Grpc.Compressed | Grpc.Trailer)) !== 0) {
        throw this.broken("MALFORMED_PROTOBUF", `A gRPC frame starts with 0, 1 or 128, not ${flags}.`);
      }
      if (bodyStart > this.end) return this.waitForHeader();
      const length = bytes.readUInt32BE(start + 1);
      if (!this.hasBody(bodyStart, length)) return undefined;
      const bodyEnd = bodyStart + length;
      if (flags === 0) return this.take(bodyStart, bodyEnd, bodyEnd);
      if (flags === Grpc.Compressed) {
        const frame = this.gunzip(bytes.subarray(bodyStart, bodyEnd));
        this.take(bodyStart, bodyEnd, bodyEnd);
        return frame;
      }
      this.start = bodyEnd;
    }
  }

  private gunzip(body: Buffer): Frame {
    let message: Buffer;
    try {
      message = gunzipSync(body, { maxOutputLength: this.limits.messageBytes });
    } catch (error) {
      if (systemCodeOf(error) === "ERR_BUFFER_TOO_LARGE") {
        throw this.tooLong("A compressed record is too long.");
      }
      return "The frame is flagged as compressed, but is not valid gzip.";
    }
    this.unpackedBytes += message.length;
    if (this.unpackedBytes > this.limits.bodyBytes) {
      throw this.broken("LIMIT_EXCEEDED", describeLimit("bodyBytes", this.limits));
    }
    return message;
  }
}
