// The table of results.
'use strict';

const { peak } = require('./monitor');

/** @typedef {import('./plan').Round & {outcomes: import('./plan').Outcome[]}} Result */

/**
 * Counts the calls that failed, were answered wrongly or were never sent.
 * @param {Result} result
 */
const failures = (result) => result.transactions - result.outcomes.filter((o) => o.ok).length;

/**
 * Returns a heading, then a row for each round.
 * @param {Result[]} results
 * @param {Map<string, import('./monitor').Sample[]>} samples
 */
function tabulate(results, samples) {
  const heading = ['Round', 'Succeeded', 'Failed', 'Tx/s', 'Median ms', 'p95 ms', 'Max ms', ...samples.keys()];
  const rows = results.map((result) => {
    const start = result.outcomes.reduce((first, o) => Math.min(first, o.start), Infinity);
    const end = result.outcomes.reduce((last, o) => Math.max(last, o.end), -Infinity);
    const latencies = result.outcomes
      .filter((o) => o.ok)
      .map((o) => o.end - o.start)
      .sort((a, b) => a - b);
    const n = latencies.length;
    return [
      result.label,
      String(n),
      String(failures(result)),
      n > 0 ? ((1000 * n) / (end - start)).toFixed(1) : '-',
      ...[0.5, 0.95, 1].map((rank) => latencies[Math.ceil(rank * n) - 1]?.toFixed(1) ?? '-'),
      ...[...samples.values()].map((history) => {
        const used = peak(history, start, end);
        return used ? `${used.cpu.toFixed(0)}% / ${(used.memory / 2 ** 20).toFixed(0)}` : '-';
      }),
    ];
  });
  return [heading, ...rows];
}

/**
 * @param {string} caption
 * @param {string[][]} table
 */
function toMarkdown(caption, [heading, ...rows]) {
  const rule = heading.map((_, column) => (column === 0 ? '---' : '--:'));
  return `${caption}\n\n${[heading, rule, ...rows].map((row) => `| ${row.join(' | ')} |\n`).join('')}`;
}

/** @param {string} text */
const escapeHTML = (text) => text.replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`);

/**
 * @param {string} caption
 * @param {string[][]} table
 */
function toHTML(caption, table) {
  const rows = table.map((row, i) => {
    const tag = i === 0 ? 'th' : 'td';
    return `<tr>${row.map((cell) => `<${tag}>${escapeHTML(cell)}</${tag}>`).join('')}</tr>`;
  });
  return `<h2>Latency and resources</h2><p>${escapeHTML(caption)}</p><table>${rows.join('\n')}</table>`;
}

module.exports = { failures, tabulate, toMarkdown, toHTML };
