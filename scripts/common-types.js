/** Google's common types and Confluent's decimal as one descriptor set, from npm packages. */
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { toBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";

const require = createRequire(import.meta.url);

const FOLDERS = ["type", "rpc", "rpc/context", "longrunning", "api", "api/expr/v1alpha1"];

/** Only options come from these, so an import of one is simply ignored. */
const OPTION_FILES = /^google\/api\/(annotations|field_behavior|field_info|routing|visibility)\.proto$/;

const root = dirname(require.resolve("google-proto-files/package.json"));
const google = FOLDERS.flatMap((folder) =>
  readdirSync(join(root, "google", folder)).map((name) => `google/${folder}/${name}`),
)
  .filter((name) => name.endsWith(".proto") && !OPTION_FILES.test(name))
  .map((name) => ({ name, bytes: readFileSync(join(root, name)) }));

const [decimal] = Object.values(
  require("@confluentinc/schemaregistry/dist/confluent/types/decimal_pb.js"),
).filter(({ kind }) => kind === "file");
// Confluent's registry and its Java client know the file by this name.
const confluent = toBinary(FileDescriptorProtoSchema, {
  ...decimal.proto,
  name: "confluent/type/decimal.proto",
});

/** The built library compiles them. */
export async function compileCommonTypes() {
  const { loadSchema } = require("../dist/index.js");
  return (await loadSchema([...google, { name: "decimal.binpb", bytes: confluent }])).descriptorSet();
}
