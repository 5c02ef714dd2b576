// Desktop Excel is reported to hand a blank cell to an Office.js function as 0. A blank stress would then be a
// stress of zero, and a blank count of failures would be none. So wherever a 0 arrives, the sheet is asked.

function mayHideBlanks(rows, address) {
  const holds = (value) => rows.some((row) => row.includes(value));
  return Boolean(address) && Array.isArray(rows) && holds(0) && !holds(null);
}

/** For each address, a function that tells whether the cell at a row and column of that range is blank. */
async function readBlanks(addresses) {
  return Excel.run({ delayForCellEdit: true }, async (context) => {
    const loaded = addresses.map((address) => {
      const split = address.lastIndexOf("!");
      const sheet = address.slice(0, split).replace(/^'(.*)'$/, (_, name) => name.replace(/''/g, "'"));
      const range = context.workbook.worksheets.getItem(sheet).getRange(address.slice(split + 1));
      // Only the used part, as a whole column has a million cells.
      const used = range.getUsedRangeOrNullObject(true);
      range.load("rowIndex, columnIndex");
      used.load("rowIndex, columnIndex, valueTypes");
      return { range, used };
    });
    await context.sync();
    const isBlank = ({ range, used }) => (row, column) => {
      if (used.isNullObject) return true;
      const types = used.valueTypes[range.rowIndex + row - used.rowIndex];
      return (types?.[range.columnIndex + column - used.columnIndex] ?? "Empty") === "Empty";
    };
    return new Map(addresses.map((address, place) => [address, isBlank(loaded[place])]));
  });
}

/** Turn those zeros in the calls' arguments that are blank cells into null. Returns the calls that stay in doubt. */
async function restoreBlanks(calls) {
  const doubts = calls.flatMap((call) =>
    call.args.flatMap((rows, place) =>
      mayHideBlanks(rows, call.addresses[place]) ? [{ call, place, address: call.addresses[place] }] : [],
    ),
  );
  const addresses = [...new Set(doubts.map((doubt) => doubt.address))];
  if (!addresses.length) return [];
  // One address that cannot be read, such as another workbook's, fails the lot. Then each is tried alone.
  const known = await readBlanks(addresses).catch(async () => {
    const each = await Promise.all(addresses.map((address) => readBlanks([address]).catch(() => [])));
    return new Map(each.flatMap((found) => [...found]));
  });
  for (const { call, place, address } of doubts.filter((doubt) => known.has(doubt.address))) {
    const isBlank = known.get(address);
    call.args[place] = call.args[place].map((cells, row) =>
      cells.map((cell, column) => (cell === 0 && isBlank(row, column) ? null : cell)),
    );
  }
  return doubts.filter((doubt) => !known.has(doubt.address));
}
