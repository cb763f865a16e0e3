// Package gateway keeps documents encrypted in untrusted storage, searches them
// with typos, and verifies every answer.
//
// A [Collection] lives in three places. Its home, a local directory, holds the key
// and a cache. Its ledger holds the index, and is either a Hyperledger Fabric
// channel or a file. Its store, a directory or an S3 bucket, holds the ciphertexts.
// Neither ledger nor store is trusted: when one of them misbehaves, the method fails
// with a [*VerificationError] and returns nothing else.
//
// # Keys
//
// [Create] writes the file "key" in the home. Whoever has it and can read the
// store can read every document, and nobody can without it, so keep a copy
// somewhere safe. [Collection.ExportKey] encrypts it for another person or machine,
// and [Join] makes a home from it. The key and the store are enough to rebuild the
// rest: [Collection.Backup] copies the store, which is in the home by default, and
// [Recover] makes a home and a ledger from such a copy.
//
// # Formats
//
// A collection that release 1 made has format 1. Reading or changing its documents fails with
// [ErrOlderFormat] until [Collection.Upgrade] or [Recover] has converted it.
//
// # Concurrency
//
// A Collection is safe for concurrent use. Several processes may open one home,
// and several homes may share a collection; updates that collide are retried.
//
// Updates of one kind that wait at the same time share a commit, and each caller gets
// its own result. Calls on one name, or on a directory and a name in it, run in the order
// in which they came. A caller whose context ends while its change is in a shared
// commit gets [ledger.ErrUnknownOutcome] as well, since the commit goes on for the others.
package gateway
