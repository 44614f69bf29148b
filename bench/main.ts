/** npm run bench -- [CORPUS_DIR] [--suite NAME] [--only PATTERN] [--seconds N] [--against COMMIT]... */

import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { cleanUp } from "../test/support/cleanup.js";
import { benchAgainst } from "./against.js";
import { corpusCases, generatedCases } from "./cases.js";
import { benchCodec } from "./codec.js";
import { benchStart } from "./command.js";
import { benchFile } from "./file.js";
import { benchFolder } from "./folder.js";
import { benchHttp } from "./http.js";
import { benchIdentify } from "./identify.js";
import { machine } from "./measure.js";
import { benchMemory } from "./memory.js";
import { benchScaling } from "./scaling.js";
import { benchSpark } from "./spark.js";
import { benchStalls } from "./stalls.js";
import { benchStream } from "./stream.js";
import { benchTables } from "./tables.js";
import { benchUpload } from "./upload.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    suite: { type: "string", default: "codec" },
    only: { type: "string", default: "" },
    seconds: { type: "string", default: "0.35" },
    against: { type: "string", multiple: true },
  },
});
const corpus = positionals[0] && resolve(process.env.INIT_CWD ?? "", positionals[0]);
const cases = (corpus ? corpusCases(corpus) : generatedCases()).filter(({ name }) =>
  new RegExp(values.only).test(name),
);
const seconds = Number(values.seconds);

const SUITES = new Map<string, () => unknown>([
  ["codec", () => benchCodec(cases, seconds)],
  ["http", () => benchHttp(cases, seconds)],
  ["stream", () => benchStream(seconds)],
  ["scaling", () => benchScaling(seconds)],
  ["memory", benchMemory],
  ["stalls", benchStalls],
  ["file", benchFile],
  ["tables", () => benchTables(new RegExp(values.only))],
  ["spark", benchSpark],
  ["folder", benchFolder],
  ["identify", () => benchIdentify(cases, corpus)],
  ["start", benchStart],
  ["upload", () => benchUpload(corpus)],
]);

const suite = SUITES.get(values.suite);
if (suite === undefined) throw new Error(`The suites are ${[...SUITES.keys()].join(", ")}.`);
console.log(machine());
try {
  await (values.against ? benchAgainst(values.against, cases, seconds) : suite());
} finally {
  await cleanUp();
}
