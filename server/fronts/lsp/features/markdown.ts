/** A name as a code span, fenced by more backticks than it holds, so that nothing in it is Markdown. */
export function code(name: string): string {
  const longestRun = (name.match(/`+/g) ?? []).reduce(
    (longest, run) => Math.max(longest, run.length),
    0,
  );
  const fence = '`'.repeat(longestRun + 1);
  return longestRun > 0 ? `${fence} ${name} ${fence}` : `${fence}${name}${fence}`;
}

/** A link that runs a command in VS Code. Its argument is escaped so that no name can end the link, or be decoded twice. */
export function commandLink(text: string, command: string, argument: object): string {
  const json = JSON.stringify([argument]).replace(
    /[%()&#?]/g,
    (character) => `\\u00${character.charCodeAt(0).toString(16)}`,
  );
  return `[${text}](command:${command}?${encodeURIComponent(json)})`;
}

/** A link to a line of a file, counted from 1. Nothing in the address can end the link. */
export function fileLink(text: string, uri: string, line: number): string {
  const address = uri.replace(/[\s()<>]/g, (character) =>
    character === '(' ? '%28' : character === ')' ? '%29' : encodeURIComponent(character),
  );
  return `[${text}](${address}#L${line})`;
}
