import supertest from "supertest";

export type Query = Record<string, string | number | boolean | undefined>;
type Body = string | Uint8Array;

export interface Answer {
  status: number;
  headers: Record<string, string>;
  bytes: Buffer;
  text: string;
  // biome-ignore lint/suspicious/noExplicitAny: a test asserts the shape
  json: any;
}

/** Sends bodies byte for byte and keeps replies as bytes, so that no number is rounded on the way. */
export function clientOf(url: string, defaultHeaders: Record<string, string> = {}) {
  async function send(
    method: "get" | "post" | "delete" | "options" | "put",
    path: string,
    query: Query = {},
    body?: Body,
    headers = {},
  ): Promise<Answer> {
    const given = Object.entries(query).flatMap(([key, value]) =>
      value === undefined ? [] : [[key, String(value)]],
    );
    const search = given.length > 0 ? `?${new URLSearchParams(given as [string, string][])}` : "";
    const request = supertest(url)
      [method](path + search)
      .set({ ...defaultHeaders, ...headers })
      .responseType("blob");
    const response = await (body === undefined
      ? request
      : request.serialize((bytes) => bytes).send(Buffer.from(body)));
    const bytes = Buffer.isBuffer(response.body) ? response.body : Buffer.alloc(0);
    return {
      status: response.status,
      headers: response.headers,
      bytes,
      get text() {
        return bytes.toString();
      },
      get json() {
        return JSON.parse(bytes.toString());
      },
    };
  }

  /** A part is a value, or a file as `[name, content]`. */
  async function form(path: string, parts: [string, Body | [string, Body]][], query: Query = {}) {
    const data = new FormData();
    for (const [name, part] of parts) {
      if (typeof part === "string") data.append(name, part);
      else if (Array.isArray(part)) data.append(name, new Blob([part[1]]), part[0]);
      else data.append(name, new Blob([part]));
    }
    const encoded = new Response(data);
    return send("post", path, query, Buffer.from(await encoded.arrayBuffer()), {
      "content-type": encoded.headers.get("content-type"),
    });
  }

  const post = (path: string, query: Query, body?: Body, headers = {}) =>
    send("post", path, query, body, headers);

  async function upload(schema: Body): Promise<string> {
    const answer = await post("/schemas", {}, schema);
    if (answer.status > 201) throw new Error(answer.text);
    return answer.json.id;
  }

  /** Conversions of one message of an uploaded schema. */
  async function converterOf(source: Body, message: string) {
    const schema = await upload(source);
    return {
      schema,
      decode: (payload: Body, query: Query = {}, headers = {}) =>
        post("/decode", { schema, message, ...query }, payload, headers),
      encode: (json: unknown, query: Query = {}, headers = {}) =>
        post(
          "/encode",
          { schema, message, ...query },
          typeof json === "string" || json instanceof Uint8Array ? json : JSON.stringify(json),
          headers,
        ),
      describe: (query: Query = {}) => send("get", "/describe", { schema, message, ...query }),
    };
  }

  return {
    url,
    send,
    post,
    form,
    upload,
    converterOf,
    get: (path: string, query: Query = {}, headers = {}) => send("get", path, query, undefined, headers),
    envelope: (path: string, body: unknown, query: Query = {}) =>
      post(path, query, typeof body === "string" ? body : JSON.stringify(body), {
        "content-type": "application/json",
      }),
    /** The value of one line of /metrics. */
    async metric(name: string) {
      const line = (await send("get", "/metrics")).text
        .split("\n")
        .find((known) => known.startsWith(`${name} `));
      return Number(line?.slice(name.length));
    },
  };
}
