// Picks the lines that speak of a chip out of all that a simulator or a tester prints.
import { type Word, wordsOf } from './pattern-readers/lines';

// A simulator may put any prefix before a line of the testbench.
const failure = /(?<!\S)FAIL (test \d|flush )/;
const pass = /^([^\d].*[\s:])?PASS\s*$/;
const complaint = /\b(FATAL|ERROR|FAIL(ED)?)\b|^[^#]*\b[Ff]ail|\b(Fatal|Error)[:-]|\*[EF],/;
const chatter = /^(WARNING\b|Time:|VCD info|\S+:\d+: \$finish)/;

/** The lines that may hold a failure, without their prefixes. A log that tells no result is refused. */
export function resultLinesOf(text: string, fail: (word: Word, message: string) => Error): Word[] {
  const lines = wordsOf({ text, offset: 0 }, /\S[^\r\n]*/g);
  const isTestbench = lines.some((line) => failure.test(line.text) || pass.test(line.text));
  const found: Word[] = [];
  const others: Word[] = [];
  for (const line of lines) {
    const start = line.text.search(failure);
    const isData = /^(\d+[\s,;]|FAIL\b)/.test(line.text);
    const isRemark = isTestbench || complaint.test(line.text) || chatter.test(line.text);
    if (start >= 0) found.push({ text: line.text.slice(start), offset: line.offset + start });
    else if (isData || !(isRemark || line.text.startsWith('#'))) found.push(line);
    else others.push(line);
  }
  // A testbench that has found wrong bits ends with an error of its own.
  const error = others.find((line) => complaint.test(line.text));
  if (error && !lines.some((line) => failure.test(line.text)))
    throw fail(
      error,
      "The log reports an error here, but not as a test and a signal. Give the testbench's FAIL lines, or lines such as '12 q3'.",
    );
  const last = others.findLast((line) => chatter.test(line.text));
  if (last && found.length === 0 && !isTestbench)
    throw fail(last, 'The log ends with neither PASS nor a failure. Was the run cut short?');
  return found;
}
