package engines;

import java.util.Arrays;
import java.util.concurrent.Callable;

/** What the judges share. Each has its engine's own copy of Jackson, so JSON is not here. */
final class Attempts {
  private Attempts() {}

  /** The result and null, or null and the reasons for the failure. */
  static Object attempt(Callable<Object> work) {
    try {
      return Arrays.asList(work.call(), null);
    } catch (Exception | StackOverflowError failure) {
      StringBuilder reasons = new StringBuilder();
      for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
        reasons.append(cause).append(' ');
      }
      return Arrays.asList(null, reasons.toString());
    }
  }
}
