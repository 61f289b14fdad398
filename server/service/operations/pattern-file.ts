import { PatternFile } from '../formats/pattern-readers/reading';
import type { Provenance } from '../options/settling';
import { includePath, readReferenced } from '../runtime/files';
import { readNamed } from './opening';

export const patternFileOf = (file: string, given: Provenance): PatternFile =>
  new PatternFile(readNamed(file, given), (name, including) =>
    readReferenced(includePath(name, including)),
  );
