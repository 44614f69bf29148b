import cors from "@fastify/cors";
import type { FastifyInstance } from "fastify";
import { REPLY_HEADERS } from "../summary-headers.js";
import { REQUEST_ID_HEADER } from "./lifecycle.js";

export function allowOrigins(app: FastifyInstance, origins: string[]): void {
  app.register(cors, {
    origin: origins.includes("*") ? "*" : origins,
    methods: ["GET", "POST", "PUT", "DELETE"],
    exposedHeaders: [...REPLY_HEADERS.map(({ name }) => name), REQUEST_ID_HEADER, "Retry-After", "Location"],
    strictPreflight: false,
    maxAge: 3600,
  });
}
