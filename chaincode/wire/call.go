package wire

import "regexp"

// The contract functions.
const (
	FnCreate   = "updatelog:Create"
	FnStage    = "updatelog:Stage"
	FnCommit   = "updatelog:Commit"
	FnSweep    = "updatelog:Sweep"
	FnHead     = "updatelog:Head"
	FnLog      = "updatelog:Log"
	FnPages    = "updatelog:Pages"
	FnFormat   = "updatelog:Format"
	FnDelete   = "updatelog:Delete"
	FnAbandon  = "updatelog:Abandon"
	FnPurge    = "updatelog:Purge"
	FnDeletion = "updatelog:Deletion"
	FnResolve  = "search:Resolve"
	FnSearch   = "search:Search"
	FnRead     = "search:Read"
	FnCheck    = "verify:Check"
	FnRecord   = "verify:Record"
	FnNote     = "verify:Note"
	FnLast     = "verify:Last"
	FnReceipt  = "verify:Receipt"
	FnReceipts = "verify:Receipts"
	FnPing     = "verify:Ping"
	FnGrant    = "access:Grant"
	FnRevoke   = "access:Revoke"
	FnMembers  = "access:Members"
	FnHistory  = "access:History"
)

// The keys of transient data. Binary messages travel there, so that blocks hold
// pages once, in the write set, and trapdoors never.
const (
	KeyHead     = "head"
	KeyPart     = "part"
	KeyUpdate   = "update"
	KeyTrapdoor = "trapdoor"
	KeyAnswer   = "answer"
	KeyHash     = "hash" // the answer's HashAnswer, which Check takes in its place
	KeyFetched  = "fetched"
	KeyAsEvent  = "event" // not empty: a peer's chaincode may return the result as an event of this name
	KeyRead     = "read"
	KeyBinding  = "binding"
)

var collectionName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]*$`)

// CheckName reports whether name can be a collection's name.
func CheckName(name string) error {
	if len(name) > 64 || !collectionName.MatchString(name) {
		return Errorf(Malformed, "collection name %.70q is not 1 to 64 letters, digits, dots, dashes or underscores, starting with a letter or digit", name)
	}
	return nil
}
