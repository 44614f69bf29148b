/** Kubernetes' envelope: a mark, then a `runtime.Unknown` message. */
import { NO_BYTES, startsWith } from "../../common/byte-buffer.js";
import { quote } from "../../common/errors.js";
import { type BadRecord, malformed } from "../../common/records.js";
import { delimitedField } from "../../common/wire-fields.js";
import type { HeadedRecord, HeaderFormat } from "./header.js";

const MAGIC = Buffer.from("k8s\0");

const enum Unknown {
  TypeMeta = 1,
  Raw = 2,
  ContentEncoding = 3,
  ContentType = 4,
}

const enum TypeMeta {
  ApiVersion = 1,
  Kind = 2,
}

const MAX_NAME_BYTES = 300;

function read(record: Buffer): HeadedRecord | BadRecord {
  if (!startsWith(record, MAGIC))
    return malformed('A Kubernetes object starts with "k8s" and a zero byte.', 0);
  const envelope = record.subarray(MAGIC.length);
  const textIn = (message: Buffer, number: number): string =>
    delimitedField(message, number)?.toString("utf8", 0, MAX_NAME_BYTES) ?? "";
  try {
    const contentType = textIn(envelope, Unknown.ContentType);
    const other =
      textIn(envelope, Unknown.ContentEncoding) || (contentType.includes("protobuf") ? "" : contentType);
    if (other)
      return malformed(`The Kubernetes envelope holds ${quote(other)}, not plain Protobuf.`, MAGIC.length);
    const typeMeta = delimitedField(envelope, Unknown.TypeMeta) ?? NO_BYTES;
    const kind = { apiVersion: textIn(typeMeta, TypeMeta.ApiVersion), name: textIn(typeMeta, TypeMeta.Kind) };
    return {
      header: { key: `${kind.apiVersion} ${kind.name}`, kind },
      message: delimitedField(envelope, Unknown.Raw) ?? NO_BYTES,
    };
  } catch {
    return malformed("The Kubernetes envelope is malformed or cut short.", MAGIC.length);
  }
}

export const K8S: HeaderFormat = {
  name: "a Kubernetes object",
  about:
    "Decode only. Kubernetes' envelope, as in etcd and its API: `k8s`, a zero byte, the object's kind and the object",
  read,
};
