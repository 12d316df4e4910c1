// What the user saves.

/**
 * @param {string} name
 * @param {string} text
 */
export function download(name, text) {
  const link = document.createElement('a');

  link.href = URL.createObjectURL(new Blob([text], {type: 'application/octet-stream'}));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/**
 * An apostrophe keeps a spreadsheet from taking a text for a formula, also where it splits rows
 * at semicolons.
 * @param {string | number | null | undefined} value
 */
function csvCell(value) {
  if (typeof value !== 'string') {
    return typeof value === 'number' ? String(value) : '';
  }
  return `"${value.replace(/(^|;)(?=[\s"]*[=+\-@])/g, "$1'").replace(/"/g, '""')}"`;
}

/**
 * @param {string} name
 * @param {(string | number | null | undefined)[][]} rows
 */
export function downloadCsv(name, rows) {
  download(name, rows.map((row) => `${row.map(csvCell).join(',')}\r\n`).join(''));
}
