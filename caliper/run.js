// Runs Caliper on a seeded work folder, and writes report.html and summary.md. It
// exits 1 unless every call succeeded; Caliper itself exits 0 after failures.
//
//   node run.js WORK REPORT_FOLDER WORKERS LANES [NAME=PID...]
'use strict';

const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { watch } = require('./lib/monitor');
const { readOutcomes, readPlan } = require('./lib/plan');
const { failures, tabulate, toHTML, toMarkdown } = require('./lib/summary');

/**
 * Returns Caliper's exit code.
 * @param {import('./lib/plan').Round[]} rounds
 * @param {string} work
 * @param {number} workers
 * @param {string} report
 */
async function caliper(rounds, work, workers, report) {
  const benchmark = path.join(work, 'benchmark.json');
  const test = {
    name: 'VeriFuzzy',
    description: 'Calls made by the Go gateway, with every reply checked',
    workers: { number: workers },
    rounds: rounds.map(({ label, description, transactions }) => ({
      label,
      description,
      txNumber: transactions,
      rateControl: { type: './lib/rate.js' },
      workload: { module: './lib/workload.js', arguments: { work, label } },
    })),
  };
  fs.writeFileSync(benchmark, JSON.stringify({ test }));

  const flags = {
    workspace: __dirname,
    benchconfig: benchmark,
    networkconfig: path.join(work, 'network.json'),
    'report-path': report,
    'progress-reporting-interval': 1000,
  };
  const args = Object.entries(flags).map(([name, value]) => `--caliper-${name}=${value}`);
  const cli = require.resolve('@hyperledger/caliper-cli/caliper.js');
  const child = spawn(process.execPath, [cli, 'launch', 'manager', ...args], { stdio: 'inherit' });
  const [code] = await once(child, 'exit');
  return code;
}

/** @param {string[]} args */
async function main([work, folder, workerCount, lanes, ...processes]) {
  const plan = readPlan(work);
  const workers = Number(workerCount);
  const report = path.join(folder, 'report.html');
  const pids = new Map(processes.map((pair) => pair.split('=')).map(([name, pid]) => [name, Number(pid)]));

  const stop = watch(pids);
  const code = await caliper(plan.rounds, work, workers, report);
  const samples = stop();

  const results = plan.rounds.map((round) => ({ ...round, outcomes: readOutcomes(work, round.label, workers) }));
  const table = tabulate(results, samples);
  const caption =
    `Documents: ${plan.documents}. Segments: ${plan.segments}. Calls in flight: ${lanes}. Workers: ${workers}.` +
    (pids.size > 0 ? ' Each process shows its peak CPU (100% is one core) / peak resident MiB.' : '');
  fs.writeFileSync(path.join(folder, 'summary.md'), toMarkdown(caption, table));

  const reported = fs.existsSync(report);
  if (reported) {
    const html = fs.readFileSync(report, 'utf8');
    fs.writeFileSync(report, html.replace('<h2>Test Environment</h2>', (next) => toHTML(caption, table) + next));
  }
  process.exitCode = code === 0 && reported && results.every((result) => failures(result) === 0) ? 0 : 1;
}

main(process.argv.slice(2));
