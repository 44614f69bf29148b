import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry as MetricsRegistry } from "prom-client";
import type { Exchange } from "./exchange.js";

/** Every label's values come from the service's own tables, never from a request. */
export class Metrics {
  readonly registry = new MetricsRegistry();

  private readonly requests = new Counter({
    name: "protoshift_requests_total",
    help: "Requests, by route and status.",
    labelNames: ["route", "status"],
    registers: [this.registry],
  });

  private readonly durations = new Histogram({
    name: "protoshift_request_duration_seconds",
    help: "Time from a request's headers to the end of its reply.",
    labelNames: ["route"],
    buckets: [0.0005, 0.002, 0.01, 0.05, 0.25, 1, 5, 30],
    registers: [this.registry],
  });

  private readonly errors = new Counter({
    name: "protoshift_errors_total",
    help: "Failed requests, by error code.",
    labelNames: ["code"],
    registers: [this.registry],
  });

  private readonly records = new Counter({
    name: "protoshift_records_total",
    help: "Records read by requests that succeeded.",
    labelNames: ["route"],
    registers: [this.registry],
  });

  private readonly malformed = new Counter({
    name: "protoshift_malformed_records_total",
    help: "Records that a lenient mode dropped, nulled or salvaged.",
    labelNames: ["route"],
    registers: [this.registry],
  });

  /** Node's own figures. Their probes last as long as the process does. */
  addProcessMetrics(): void {
    collectDefaultMetrics({ register: this.registry });
  }

  addGauge(name: string, help: string, read: () => number, aggregator: "sum" | "min" = "sum"): void {
    const gauge: Gauge = new Gauge({
      name,
      help,
      aggregator,
      registers: [this.registry],
      collect: () => gauge.set(read()),
    });
  }

  addCounter(name: string, help: string, read: () => number): void {
    const collect = (): void => {
      counter.reset();
      counter.inc(read());
    };
    const counter: Counter = new Counter({ name, help, registers: [this.registry], collect });
  }

  observe(route: string, status: number, milliseconds: number, { counts, errorCode }: Exchange): void {
    this.requests.inc({ route, status });
    this.durations.observe({ route }, milliseconds / 1000);
    if (errorCode) this.errors.inc({ code: errorCode });
    if (counts === undefined) return;
    this.records.inc({ route }, counts.records);
    if (counts.malformed > 0) this.malformed.inc({ route }, counts.malformed);
  }
}
