import { expect, test } from "vitest";
import { clientOf } from "../../support/client.js";
import { startCommand } from "../../support/command.js";

test("a job that passes its deadline ends alone", async () => {
  const client = clientOf(
    (await startCommand({ PROTOSHIFT_MAX_JOB_SECONDS: 1, PROTOSHIFT_MAX_MESSAGE_BYTES: "256MiB" })).url,
  );
  const { decode } = await client.converterOf(
    "message M { optional int32 n = 1; repeated M items = 2; }",
    "M",
  );
  // Reading this much of the text format takes any machine many seconds.
  const { json } = await decode("items{}".repeat(30_000_000), { encoding: "text" });
  expect(json).toMatchObject({ status: 413, detail: expect.stringContaining("PROTOSHIFT_MAX_JOB_SECONDS") });
  expect((await decode(Buffer.alloc(2_000_000, "\b\x01"))).json).toEqual({ n: 1 });
});
