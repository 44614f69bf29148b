/** Fastify routes to compare the service with: one on each library, and one that only reads the body. */
import { readFileSync } from "node:fs";
import { fastify } from "fastify";
import { registryOf } from "../test/support/buf.js";
import { bufbuild, protobufjs } from "./peers.js";

const [setPath, message] = process.argv.slice(2);
const registry = registryOf(readFileSync(setPath));
const app = fastify({ bodyLimit: 1 << 28 });
app.removeAllContentTypeParsers();
app.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));

app.post("/nothing", (_request, reply) => reply.type("application/json").send("{}"));
for (const [name, create] of Object.entries({ bufbuild, protobufjs })) {
  const { decode, encode } = create(registry, message);
  app.post<{ Body: Buffer }>(`/${name}/decode`, ({ body }, reply) =>
    reply.type("application/json").send(decode(body)),
  );
  app.post<{ Body: Buffer }>(`/${name}/encode`, ({ body }, reply) =>
    reply.type("application/protobuf").send(encode(body)),
  );
}
console.log(`listening at ${await app.listen({ host: "127.0.0.1", port: 0 })}`);
