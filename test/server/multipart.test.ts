import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { partsOf } from "../../src/server/request/multipart-parser.js";

async function read(chunks: Buffer[], contentType: string) {
  const parts: unknown[] = [];
  for await (const { name, fileName, chunks: content } of partsOf(Readable.from(chunks), contentType)) {
    parts.push([name, fileName, (await buffer(content)).toString("latin1")]);
  }
  return parts;
}

test("a form that fetch wrote reads the same wherever it is split", async () => {
  const form = new FormData();
  const tricky = "\r\n--\r\n\r\n------formdata\xff\0\r";
  form.append("empty", "");
  form.append("é; x=y", new Blob([Buffer.from(tricky, "latin1")]), "dir/語.proto");
  const encoded = new Response(form);
  const body = Buffer.concat([
    Buffer.from("preamble\r\n"),
    Buffer.from(await encoded.arrayBuffer()),
    Buffer.from("epilogue"),
  ]);
  const splits = Array.from({ length: body.length }, (_, point) => [
    body.subarray(0, point),
    body.subarray(point),
  ]);
  for (const chunks of [...splits, Array.from(body, (byte) => Buffer.of(byte))]) {
    expect(await read(chunks, encoded.headers.get("content-type") as string)).toEqual([
      ["empty", undefined, ""],
      ["é; x=y", "dir/語.proto", tricky],
    ]);
  }
});

test("names and the boundary may be quoted or bare", async () => {
  const body =
    "--a b\r\nContent-Type: text/plain\r\ncontent-disposition: form-data; filename=f.bin; name=data\r\n\r\nx\r\n--a b--";
  expect(await read([Buffer.from(body)], 'multipart/form-data; charset=utf-8; boundary="a b"')).toEqual([
    ["data", "f.bin", "x"],
  ]);
});

test.each([
  ["--b\r\nContent-Disposition: form-data\r\n\r\nx\r\n--b--", "no name"],
  ['--b\r\nContent-Disposition: form-data; name="a"\r\n--b--\r\n\r\n', "headers do not end"],
  ['--b\r\nContent-Disposition: form-data; name="a"\r\n\r\nx\r\n--b', "ends before"],
  [
    "--b\r\nContent-Disposition: form-data; name=a\r\nContent-Transfer-Encoding: uuencode\r\n\r\nx\r\n--b--",
    "uuencode",
  ],
  [
    "--b\r\nContent-Disposition: form-data; name=a\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n=x\r\n--b--",
    "no escape",
  ],
  [`--b\r\n${"x".repeat(20_000)}`, "too long"],
])("a broken form is refused (%#)", async (body, reason) => {
  await expect(read([Buffer.from(body)], "multipart/form-data; boundary=b")).rejects.toThrow(reason);
});

test.each([
  ["name=a; filename=cafe.proto; filename*=UTF-8''caf%C3%A9.proto", "x", ["a", "café.proto", "x"]],
  ["name*=iso-8859-1'en'%A3;\r\n filename=b", "x", ["£", "b", "x"]],
  [
    "name=a\r\nContent-Transfer-Encoding: Quoted-Printable",
    "=0A=02h=\r\ni=3d=",
    ["a", undefined, "\n\x02hi="],
  ],
  ["name=a\r\nContent-Transfer-Encoding: base64", "CgJo\r\naQ==", ["a", undefined, "\n\x02hi"]],
])("a part with %j is read as the RFCs say, wherever it is split", async (headers, content, part) => {
  const body = Buffer.from(`--b\r\nContent-Disposition: form-data; ${headers}\r\n\r\n${content}\r\n--b--`);
  for (const chunks of [[body], Array.from(body, (byte) => Buffer.of(byte))]) {
    expect(await read(chunks, "multipart/form-data; boundary=b")).toEqual([part]);
  }
});
