import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { fromRoot } from '../../dev/cluster/shipped.js';

const DOCS = readdirSync(fromRoot('docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const proseOf = (page) => readFileSync(fromRoot(page), 'utf8').replace(/^ *```[^]*?^ *```$/gm, '');
const linksOf = (page) => proseOf(page).match(/(?<=\]\()(?!https?:)[^)\s]+(?=\))/g) ?? [];
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

function leadsSomewhere(page, link) {
  const [file, anchor] = link.split('#');
  const target = file ? join(dirname(page), file) : page;
  if (!existsSync(fromRoot(target))) return false;
  return !anchor || (proseOf(target).match(/(?<=^#+ ).*/gm) ?? []).map(anchorOf).includes(anchor);
}

describe('the docs', () => {
  it('link only to files and headings that exist', () => {
    const broken = ['README.md', 'CONTRIBUTING.md', ...DOCS].flatMap((page) =>
      linksOf(page)
        .filter((link) => !leadsSomewhere(page, link))
        .map((link) => `${page}: ${link}`),
    );
    expect(broken).to.eql([]);
  });

  it('can each be reached from the README', () => {
    expect(linksOf('README.md')).to.include.members(DOCS);
  });
});
