// Translates a VeriFuzzy profile into Caliper's network files.
//
//   node configure.js PROFILE WORK
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { CaliperUtils } = require('@hyperledger/caliper-core');

/**
 * @typedef {object} Profile
 * @property {string} channel
 * @property {string} chaincode
 * @property {{msp: string, certificate: string, key: string}} identity
 * @property {{certificate?: string}} [tls]
 * @property {{address: string, tlsRoot: string, serverName?: string}[]} peers
 */

/**
 * @param {string} profilePath
 * @param {string} work
 */
function configure(profilePath, work) {
  /** @type {Profile} */
  const profile = CaliperUtils.parseYaml(profilePath);
  if (!profile?.identity || !Array.isArray(profile.peers)) {
    throw new Error('it names no identity or no peers');
  }
  if (profile.tls?.certificate) {
    throw new Error("it has a TLS client certificate, which Caliper's connector cannot present");
  }

  /** @param {string} name A file, or a folder that stands for the one file in it. */
  const pem = (name) => {
    const file = path.resolve(path.dirname(profilePath), name);
    return { path: fs.statSync(file).isDirectory() ? path.join(file, fs.readdirSync(file)[0]) : file };
  };
  /** @type {(name: string, config: object) => string} */
  const write = (name, config) => {
    const file = path.join(work, name);
    fs.writeFileSync(file, JSON.stringify(config));
    return file;
  };

  const { msp, certificate, key } = profile.identity;
  const peers = profile.peers.map((peer, index) =>
    write(`peer-${index}.json`, {
      name: peer.address,
      version: '2.0.0',
      caliper: { blockchain: 'fabric' },
      channels: [{ channelName: profile.channel, contracts: [{ id: profile.chaincode }] }],
      organizations: [
        {
          mspid: msp,
          identities: { certificates: [{ name: 'client', clientSignedCert: pem(certificate), clientPrivateKey: pem(key) }] },
          peers: [
            {
              endpoint: peer.address,
              tlsCACerts: pem(peer.tlsRoot),
              grpcOptions: peer.serverName ? { 'ssl-target-name-override': peer.serverName } : {},
            },
          ],
        },
      ],
    }),
  );
  write('network.json', { caliper: { blockchain: './lib/connector.js' }, chaincode: profile.chaincode, peers });
}

const [profilePath, work] = process.argv.slice(2).map((arg) => path.resolve(arg));
try {
  configure(profilePath, work);
} catch (error) {
  console.error(`profile ${profilePath}: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
