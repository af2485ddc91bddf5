// The parts of a report. Every string given to them is shown as text.
import { type Chart, chartSvg, isWide } from './chart.js';
import { type Content, Markup, markup } from './markup.js';
import { STYLE } from './style.js';

/** The page needs nothing but its own style, so the browser is told to run and fetch nothing. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

interface Verdict {
  text: string;
  caution?: boolean;
}

interface Page {
  title: string;
  subtitle?: string;
  /** The finding, or one for each trace, in a sentence or two. With `caution` it has the colour of a warning. */
  verdict?: Verdict | readonly Verdict[];
  warnings?: readonly string[];
  body: Content;
}

/** One self-contained HTML page. */
export function renderPage({ title, subtitle, verdict = [], warnings = [], body }: Page): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<main>
<h1>${title}</h1>
${subtitle && markup`<p class="quiet">${subtitle}</p>`}
${[verdict].flat().map(({ text, caution }) => markup`<p class="verdict${caution && ' caution'}">${text}</p>`)}
${warnings.length > 0 && markup`<ul class="warnings">${warnings.map((text) => markup`<li>${text}</li>`)}</ul>`}
${body}
<footer>Made by selfsim.</footer>
</main>
</body>
</html>
`.text;
}

export function section(heading: string, introduction: string, ...content: Content[]): Markup {
  return markup`<section><h2>${heading}</h2><p class="quiet">${introduction}</p>${content}</section>\n`;
}

/** A strip of labelled figures. */
export function facts(values: Record<string, string>): Markup {
  const items = Object.entries(values).map(([name, value]) => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`);
  return markup`<dl class="card">${items}</dl>\n`;
}

/** The first row holds the headings. The last cell of a short row takes the rest of the width. */
export function table([headings, ...rows]: readonly (readonly string[])[]): Markup {
  const cells = (row: readonly string[]): Markup[] =>
    row.map((cell, column) =>
      column === row.length - 1 && row.length < headings.length
        ? markup`<td colspan="${headings.length - column}">${cell}</td>`
        : markup`<td>${cell}</td>`,
    );
  const head = headings.map((heading) => markup`<th>${heading}</th>`);
  const body = rows.map((row) => markup`<tr>${cells(row)}</tr>`);
  return markup`<div class="card table"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>\n`;
}

/** A table whose rows come in groups, each under a title. */
export function groupedTable(
  headings: readonly string[],
  groups: readonly { title: string; rows: readonly (readonly string[])[] }[],
): Markup {
  const head = headings.map((heading) => markup`<th>${heading}</th>`);
  const bodies = groups.map(({ title, rows }) => {
    const body = rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>`);
    return markup`<tbody><tr><th colspan="${headings.length}" scope="rowgroup">${title}</th></tr>${body}</tbody>`;
  });
  return markup`<div class="card table"><table class="grouped"><thead><tr>${head}</tr></thead>${bodies}</table></div>\n`;
}

function framed(svg: string, isFullWidth: boolean, caption: Content): Markup {
  return markup`<figure${isFullWidth && markup` class="wide"`}>${new Markup(svg)}${caption && markup`<figcaption>${caption}</figcaption>`}</figure>\n`;
}

/** A chart with its caption, for a `grid`. */
export function plot(chart: Chart): Markup {
  return framed(chartSvg(chart), isWide(chart), chart.caption);
}

/** Several charts that `panelsSvg` has drawn, across the whole of a `grid`. */
export function panels(svg: string): Markup {
  return framed(svg, true, undefined);
}

/** A plot with links that save it, and its numbers, under `name`. The files are inside the page. */
export function plotWithFiles(chart: Chart, name: string, csv: string): Markup {
  const svg = chartSvg(chart);
  const link = (label: string, type: string, text: string): Markup =>
    markup`<a download="${name}.${label.toLowerCase()}" href="data:${type};base64,${Buffer.from(text).toString('base64')}">${label}</a>`;
  const links = markup`Save as ${link('SVG', 'image/svg+xml', svg)} or ${link('csv', 'text/csv', csv)}.`;
  return framed(svg, isWide(chart), [chart.caption && `${chart.caption} `, links]);
}

/** Plots and tables in two columns, or in one on a narrow screen. */
export function grid(...items: Content[]): Markup {
  return markup`<div class="grid">${items}</div>\n`;
}
