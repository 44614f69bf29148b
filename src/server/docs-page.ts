/** The API reference: what openapi.yaml holds, as one page that needs no script and no network. */
import { stringify } from "yaml";
import { VERSION } from "../common/package-info.js";
import { type Html, html, prose } from "./html.js";
import { COMPONENT_SCHEMAS, INTRODUCTION, pathOf, repliesOf } from "./openapi/document.js";
import type { Content, Operation, Parameter } from "./openapi/operation.js";
import { API_ROUTES } from "./routes/api.js";
import type { Route } from "./routes/route.js";

const KEYS = {
  open: "No key",
  api: "API or admin key, if keys are set",
  admin: "Admin key, if keys are set",
};

/** A longer list of parameters starts folded. */
const FEW_PARAMETERS = 5;

function titleOf(route: Route): Html {
  return html`<span class="method">${route.method}</span> ${pathOf(route)}`;
}

function code(value: unknown): Html {
  return html`<pre tabindex="0">${stringify(value, { aliasDuplicateObjects: false })}</pre>`;
}

function renderParameter({ name, description, schema }: Parameter): Html {
  const values = Array.isArray(schema.enum) ? schema.enum.join(", ") : String(schema.type);
  return html`<dt><code>${name}</code> <small>${values}</small></dt><dd>${prose(description)}</dd>`;
}

function renderContent(content: Content = {}): Html[] {
  return Object.entries(content).map(([type, { schema, example }]) => {
    const shown = typeof example === "string" ? example : JSON.stringify(example, undefined, 2);
    return html`<details><summary><code>${type}</code></summary>${code(schema)}${shown && html`<p>Example</p><pre tabindex="0">${shown}</pre>`}</details>`;
  });
}

function renderRoute(route: Route): Html {
  const { operationId, summary, description, parameters = [], requestBody } = route.operation as Operation;
  const replies = Object.entries(repliesOf(route)).map(([status, reply]) => {
    const headers = Object.entries(reply.headers ?? {}).map(
      ([name, header]) => html`<p><code>${name}</code> ${prose(header.description)}</p>`,
    );
    return html`<dt>${status}</dt><dd>${prose(reply.description)}${status === "200" && headers}${Number(status) < 300 && renderContent(reply.content)}</dd>`;
  });
  const list = html`<dl>${parameters.map(renderParameter)}</dl>`;
  return html`<section class="card" id="${operationId}">
<h2>${titleOf(route)}</h2>
<p>${summary}. <small>${KEYS[route.access]}.</small></p>
${description && html`<p>${prose(description)}</p>`}
${parameters.length > 0 && html`<h3>Parameters</h3>${parameters.length > FEW_PARAMETERS ? html`<details><summary>All ${parameters.length}</summary>${list}</details>` : list}`}
${requestBody && html`<h3>Body</h3>${renderContent(requestBody.content)}`}
<h3>Replies</h3><dl class="replies">${replies}</dl>
</section>`;
}

export function docsPage(): string {
  const links = API_ROUTES.map(
    (route) => html`<li><a href="#${route.operation?.operationId}">${titleOf(route)}</a></li>`,
  );
  const types = Object.entries(COMPONENT_SCHEMAS).map(
    ([name, schema]) => html`<details><summary><code>${name}</code></summary>${code(schema)}</details>`,
  );
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>protoshift API</title>
<link rel="icon" href="assets/icon.svg">
<link rel="stylesheet" href="assets/style.css">
</head>
<body class="reference">
<header><h1>protoshift <small>API ${VERSION}</small></h1><nav><a href="./">Playground</a> <a href="openapi.yaml">openapi.yaml</a></nav></header>
<main>
<section class="card"><p>${prose(INTRODUCTION)} Every error is a <code>Problem</code>.</p><ul class="routes">${links}</ul></section>
${API_ROUTES.map(renderRoute)}
<section class="card"><h2>Types</h2>${types}</section>
</main>
</body>
</html>
`.text;
}
