import type { CountWarning } from '../base/warning-counts.js';

/** Spreadsheets run such a cell as a formula, even in quotes. One that has apostrophes already gets another, so that it reads back. */
const FORMULA = /^'*(\s*[=+\-@]|[\t\r])/;
/** A plain number, and the lone dash with which logs say "none", cannot do anything. */
const HARMLESS = /^(-|[+-]\d+(\.\d+)?)$/;
/** A semicolon or a tab separates cells for spreadsheets in many countries. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/;

function needsApostrophe(text: string): boolean {
  return FORMULA.test(text) && !HARMLESS.test(text);
}

/** The text of a cell without the apostrophe that `csvCell` or a spreadsheet put before a formula. */
export function withoutApostrophe(cell: string): string {
  return cell[0] === "'" && needsApostrophe(cell.slice(1)) ? cell.slice(1) : cell;
}

/** Text as a cell of RFC 4180, which a spreadsheet shows and does not run. */
export function csvCell(text: string, countWarning?: CountWarning): string {
  if (needsApostrophe(text)) {
    countWarning?.(
      "cells that a spreadsheet would run as formulas now begin with '; jsonl and parquet keep them as they are",
      1,
    );
    text = `'${text}`;
  }
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
