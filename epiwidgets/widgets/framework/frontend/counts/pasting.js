// Counts copied from a spreadsheet.

const TOTAL = /^(grand )?totals?$|^all$|^sum$|^crude$/i;

/** Commas and spaces may set off thousands. @param {string} text */
function countIn(text) {
  const isGrouped = /^[1-9]\d{0,2}([,\s]\d{3})+(\.\d+)?$/.test(text);
  const digits = isGrouped ? text.replace(/[,\s]/g, "") : text;
  return /^-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(digits) ? Number(digits) : Number.NaN;
}

/** @param {string} text */
const isCount = (text) => !Number.isNaN(countIn(text));

/** The cells of a block; none for a single value, which a box can take itself. @param {string} text */
function cellsIn(text) {
  const lines = text.split(/\r\n?|\n/).filter((line) => line.trim());
  const separator = text.includes("\t") ? "\t" : text.includes(";") ? ";" : /\s*,\s*|\s+/;
  if (lines.length === 0 || (lines.length === 1 && isCount(lines[0].trim()))) return [];
  if (!/[\t;]/.test(text) && lines.every((line) => isCount(line.trim()))) {
    return lines.map((line) => [line.trim()]);
  }
  return lines.map((line) => line.split(separator).map((cell) => cell.trim()));
}

/**
 * @typedef {{counts: number[][], names: string[] | null, remark: string}} Block
 * @param {string[][]} cells
 * @param {number} room The columns from the box in hand to the last.
 * @returns {Block | string} A string says what is wrong.
 */
function blockOf(cells, room) {
  const start = cells.findIndex((row) => row.some(isCount));
  if (start < 0) return "There are no counts in what was pasted.";
  const rows = cells.slice(start);
  // Strata may be numbered, so one column too many holds names as well. But two counts and their
  // total must not be taken for a name and two counts.
  const isNumbered = room === 4 && rows.every((row) => row.length === 5 && !endsInSum(row));
  const hasNames = isNumbered || rows.some(([first]) => first && !isCount(first));
  const texts = rows.map((row) => row.slice(hasNames ? 1 : 0));
  const wrong = texts.flat().find((text) => !isCount(text));
  if (wrong === "") return "A pasted cell is empty. If it means zero, write 0.";
  if (wrong) return `“${wrong}” is not a count. Use a point for decimals.`;
  if (texts.some((row) => row.length !== texts[0].length)) {
    return "The pasted rows are not all of one length.";
  }
  if (hasNames && rows.length > 1 && TOTAL.test(rows[rows.length - 1][0])) {
    return "The last pasted row is a total. Copy the counts without it.";
  }
  return {
    counts: texts.map((row) => row.map(countIn)),
    names: hasNames ? rows.map(([name]) => name) : null,
    remark: start > 0 ? " The headings were skipped, so check the order of the columns." : "",
  };
}

/** @param {string[]} row */
function endsInSum(row) {
  const numbers = row.map(countIn);
  return 2 * numbers[numbers.length - 1] === numbers.reduce((sum, each) => sum + each);
}

/**
 * Call `take` when a block is pasted into a box.
 * @param {HTMLInputElement} box
 * @param {number} room
 * @param {(block: Block | string) => void} take
 */
export function onPaste(box, room, take) {
  box.addEventListener("paste", (event) => {
    const cells = cellsIn(event.clipboardData?.getData("text/plain") ?? "");
    if (cells.length === 0) return;
    event.preventDefault();
    event.stopPropagation();
    take(blockOf(cells, room));
  });
}

/** @param {number} wide @param {number} room */
export function tooWide(wide, room) {
  return (
    `The pasted block has ${wide} columns of counts, and from this box there is room for ` +
    `${room}. Leave out any totals.`
  );
}
