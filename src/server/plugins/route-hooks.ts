import type { FastifyReply, FastifyRequest, onRequestHookHandler, RouteOptions } from "fastify";

/** Makes `act` the route's first onRequest hook. If it throws, the request is refused. */
export function prependRequestHook(
  route: RouteOptions,
  act: (request: FastifyRequest, reply: FastifyReply) => void,
): void {
  const hook: onRequestHookHandler = (request, reply, done) => {
    act(request, reply);
    done();
  };
  route.onRequest = [hook, ...[route.onRequest ?? []].flat()] as onRequestHookHandler[];
}
