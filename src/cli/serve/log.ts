import { destination, type Logger, pino } from "pino";

const FLUSH_MILLISECONDS = 100;

/** JSON lines on standard output. They are written in batches, since a write for each would cost more than a conversion. */
export function createLog(level: string): Logger {
  return pino(
    { level },
    destination({ sync: false, minLength: 8192, maxLength: 16 << 20, periodicFlush: FLUSH_MILLISECONDS }),
  );
}
