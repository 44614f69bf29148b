import { expect, test } from "vitest";
import { protoc } from "../support/buf.js";
import { startService } from "../support/service.js";

const service = await startService();
const { describe } = await service.converterOf(
  protoc({
    "top.proto": "message Item {}",
    "a/my_shop2go.proto":
      'package a; import "google/protobuf/type.proto"; option java_package = "com.acme"; message Item {} message Outer { message Inner {} } message Twin {} message Type {}',
    "b/twin.proto": "package b; message Twin {}",
    "c.proto":
      'package c; option java_package = "org.c"; option java_multiple_files = true; message Flat { message Deep {} }',
    "d.proto": 'package d; option java_outer_classname = "Named"; message Last {}',
  }),
  "",
);

test.each([
  ["a.Item", "a.Item"],
  [".a.Item", "a.Item"],
  ["Item", "Item"],
  ["Inner", "a.Outer.Inner"],
  ["Outer.Inner", "a.Outer.Inner"],
  ["Type", "a.Type"],
  ["Duration", "google.protobuf.Duration"],
  ["com.acme.MyShop2Go$Outer$Inner", "a.Outer.Inner"],
  ["com.acme.MyShop2Go.Item", "a.Item"],
  ["b.TwinOuterClass$Twin", "b.Twin"],
  ["org.c.Flat$Deep", "c.Flat.Deep"],
  ["d.Named$Last", "d.Last"],
  ["com.google.protobuf.Timestamp", "google.protobuf.Timestamp"],
])("%s is %s", async (message, fullName) => {
  expect((await describe({ message })).json.title).toBe(fullName);
});

test("an ambiguous name lists its candidates", async () => {
  expect((await describe({ message: "Twin" })).json).toMatchObject({
    status: 400,
    code: "AMBIGUOUS_MESSAGE",
    candidates: ["a.Twin", "b.Twin"],
  });
});

test.each([
  ["Iner", "a.Outer.Inner"],
  ["c.flat", "c.Flat"],
  [".Inner", "a.Outer.Inner"],
])("%s is not found, and %s is suggested", async (message, near) => {
  expect((await describe({ message })).json).toMatchObject({
    status: 404,
    code: "MESSAGE_NOT_FOUND",
    hint: expect.stringContaining(near),
  });
});

test.each([{}, { descriptor: "// nothing yet" }])("with %j, the hint blames the schema", async (given) => {
  expect((await service.post("/decode", { message: "Person", ...given }, "")).json).toMatchObject({
    code: "MESSAGE_NOT_FOUND",
    hint: expect.stringContaining("No schema with messages was given"),
  });
});

test("the well-known types need no schema", async () => {
  expect(
    (await service.post("/encode", { message: "google.protobuf.Duration", encoding: "hex" }, '"1s"')).text,
  ).toBe("0801");
  expect((await service.post("/decode", { message: "Item", schema: "" }, "")).json.code).toBe(
    "MESSAGE_NOT_FOUND",
  );
});
