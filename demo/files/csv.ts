// Writes a table as CSV.

export type CsvRow = Record<string, string | number | boolean>;

/** Quotes text for CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
function csvCell(value: CsvRow[string]): string {
  if (typeof value !== 'string') return String(value);
  return `"${(/^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value).replaceAll('"', '""')}"`;
}

/** The first row's keys are the heading. */
export function csvOf(rows: readonly CsvRow[]): string {
  return [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => `${row.map(csvCell).join(',')}\r\n`).join('');
}
