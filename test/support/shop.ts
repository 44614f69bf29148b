/** A small schema of several files, in folders. */
export const SHOP_FILES = {
  "acme/common/money.proto": 'syntax = "proto3";\npackage acme.common;\nmessage Money { int64 cents = 1; }\n',
  "acme/shop/order.proto": `syntax = "proto3";
package acme.shop;
import "acme/common/money.proto";
import "google/protobuf/timestamp.proto";
option java_package = "com.acme.shop";
// An order, in € or £.
message Order {
  string order_id = 1;
  common.Money total = 2;
  google.protobuf.Timestamp placed_at = 3;
  message Line { string sku = 1; }
}
`,
};

export const ORDER_JSON = '{"orderId":"é","total":{"cents":"5"},"placedAt":"1970-01-01T00:00:01Z"}';
export const ORDER_BYTES = Buffer.from("0a02c3a9120208051a020801", "hex");

/** The ways that Windows programs save text. */
export const SAVED_AS: [string, (text: string) => Buffer][] = [
  ["UTF-8 with a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["CRLF", (text) => Buffer.from(`${text}\n`.replaceAll("\n", "\r\n"))],
  [
    "UTF-16LE with a mark and CRLF",
    (text) => Buffer.from(`\ufeff${text}\n`.replaceAll("\n", "\r\n"), "utf16le"),
  ],
  ["UTF-16BE with a mark", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ["UTF-16LE without a mark", (text) => Buffer.from(text, "utf16le")],
  ["UTF-16BE without a mark", (text) => Buffer.from(text, "utf16le").swap16()],
];
