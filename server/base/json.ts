/** JSON with one line for each field, and for each member of a list of objects: easy to read and to diff. */
export function jsonText(value: object): string {
  const fields = Object.entries(value)
    .filter(([, field]) => field !== undefined)
    .map(([name, field]) => {
      const isTable = Array.isArray(field) && typeof field[0] === 'object';
      const text = isTable
        ? `[\n    ${field.map((row) => JSON.stringify(row)).join(',\n    ')}\n  ]`
        : JSON.stringify(field);
      return `  ${JSON.stringify(name)}: ${text}`;
    });
  return `{\n${fields.join(',\n')}\n}\n`;
}
