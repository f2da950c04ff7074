import { readFileSync } from 'node:fs';
import { Failure, messageOf } from '../api/failure.js';
import { encodingOf } from '../api/text-encoding.js';

export function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    return new TextDecoder(encodingOf(bytes)).decode(bytes);
  } catch (error) {
    throw new Failure('InvalidSpec', `cannot read ${path}: ${messageOf(error)}`);
  }
}
