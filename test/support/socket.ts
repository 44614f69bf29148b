import { once } from "node:events";
import { connect } from "node:net";
import { eventually } from "./command.js";

/** A bare connection, for clients that misbehave. */
export async function connectTo(url: string) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1");
  await once(socket, "connect");
  let received = "";
  // A reset shows as a reply that is missing or cut short.
  socket.on("error", () => undefined);
  const closed = new Promise<string>((resolve) => socket.once("close", () => resolve(received)));
  const listen = () =>
    socket.on("data", (chunk) => {
      received += chunk.toString("latin1");
    });
  let isListening = false;
  const startReading = () => {
    if (!isListening) listen();
    isListening = true;
  };
  return {
    socket,
    write: (bytes: string | Uint8Array) =>
      new Promise<void>((resolve, reject) =>
        socket.write(bytes, (error) => (error ? reject(error) : resolve())),
      ),
    /** Reads until what has come matches. */
    until(pattern: RegExp) {
      startReading();
      return eventually(() => pattern.test(received) && received) as Promise<string>;
    },
    /** Reads until the connection closes. */
    all() {
      startReading();
      return closed;
    },
  };
}

export function headOf(path: string, length: number, ...headers: string[]) {
  return [`POST ${path} HTTP/1.1`, "Host: test", `Content-Length: ${length}`, ...headers, "", ""].join(
    "\r\n",
  );
}
