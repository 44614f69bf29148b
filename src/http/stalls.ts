import type { IncomingMessage, ServerResponse } from "node:http";
import { refuseConnection, STALLED } from "./problem.js";

const SWEEP_MILLISECONDS = 250;

/**
 * Ends requests whose client has stopped sending or reading. Only one that is still there at a sweep gets a
 * timer: setting and clearing one for each would cost a small request more than its conversion.
 */
export class StallWatch {
  private readonly unwatched = new Set<ServerResponse>();
  private readonly sweeper = setInterval(() => this.sweep(), SWEEP_MILLISECONDS).unref();

  constructor(private readonly idleSeconds: number) {}

  add(response: ServerResponse): void {
    this.unwatched.add(response);
  }

  remove(response: ServerResponse): void {
    this.unwatched.delete(response);
  }

  stop(): void {
    clearInterval(this.sweeper);
  }

  private sweep(): void {
    for (const response of this.unwatched) {
      response.setTimeout(1000 * this.idleSeconds, () => this.onIdle(response));
    }
    this.unwatched.clear();
  }

  private onIdle(response: ServerResponse): void {
    const request: IncomingMessage = response.req;
    // A request that waits for the service, be it whole or with bytes still unread, is not its client's fault.
    const waitsForUs = !response.headersSent && (request.complete || request.readableLength > 0);
    if (waitsForUs) request.socket.setTimeout(1000 * this.idleSeconds);
    else refuseConnection(STALLED, request.socket);
  }
}
