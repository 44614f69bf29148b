import { afterAll } from "vitest";
import { stopProcesses } from "./command.js";
import { removeFolders } from "./files.js";
import { closeServices } from "./service.js";

afterAll(async () => {
  await closeServices();
  await stopProcesses();
  removeFolders();
});
