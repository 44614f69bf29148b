import { ProtoshiftError, reasonOf } from "../../common/errors.js";
import type { Command } from "../commands.js";
import { parseArguments } from "./arguments.js";
import { prepareConversion } from "./conversion.js";
import { helpOn } from "./help.js";
import { LOOKS, printDescription } from "./look.js";
import { openOutput, ReaderLeft } from "./output.js";
import { reportError, say } from "./report.js";

const enum Status {
  Done = 0,
  BadData = 1,
  BadUsage = 2,
  /** Something around the command failed, so the same call may succeed later. */
  Unavailable = 3,
  Internal = 4,
}

/** Returns the exit status. */
export async function runCommand(command: Command, args: string[]): Promise<number> {
  // Whatever is refused before the input is read is the fault of how the command was called.
  let refusal = Status.BadUsage;
  try {
    const given = parseArguments(args, process.env);
    if (given.wantsHelp) {
      await openOutput(undefined).write(helpOn(command));
    } else if (command === "describe" || command === "identify" || command === "messages") {
      await printDescription(given, await LOOKS[command](given));
    } else {
      const convert = await prepareConversion(command, given);
      refusal = Status.BadData;
      await convert();
    }
    return Status.Done;
  } catch (error) {
    if (error instanceof ReaderLeft) return Status.Done;
    if (error instanceof ProtoshiftError) {
      reportError(error);
      return error.code.endsWith("_UNAVAILABLE") ? Status.Unavailable : refusal;
    }
    const isSystems = error instanceof Error && "syscall" in error;
    say(
      isSystems
        ? `${reasonOf(error)}. The result is not whole.`
        : `INTERNAL: ${(error as Error).stack ?? error}`,
    );
    return isSystems ? Status.Unavailable : Status.Internal;
  }
}
