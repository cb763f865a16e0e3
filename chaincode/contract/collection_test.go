package contract

import (
	"fmt"
	"testing"

	"github.com/verifuzzy/verifuzzy/chaincode/wire"
)

func TestDamagedStateIsNamed(t *testing.T) {
	key := func(kind string, salt byte, page int) string {
		return fmt.Sprintf("%s/%v/%08x", kind, wire.Salt{salt}, page)
	}
	const entry2, receipt0 = "log/0000000000000002", "receipt/0000000000000000"
	for name, test := range map[string]struct {
		key, value string // an empty value deletes the key
		function   string
		code       wire.Code
		cause      string
	}{
		"members":            {"members", "{", wire.FnHead, wire.Invalid, "members"},
		"newer members":      {"members", `{"format":2}`, wire.FnHead, wire.Newer, "format 2"},
		"head":               {"head", "\x01cut", wire.FnHead, wire.Invalid, "head"},
		"no head":            {"head", "", wire.FnSearch, wire.Invalid, "head"},
		"no head, on create": {"head", "", wire.FnCreate, wire.Invalid, "head"},
		"newer head":         {"head", "\x03", wire.FnHead, wire.Newer, "format 3"},
		"entry":              {entry2, "{", wire.FnLog, wire.Invalid, "log record 2"},
		"no entry":           {entry2, "", wire.FnSearch, wire.Invalid, "entry 2"},
		"receipt":            {receipt0, "", wire.FnReceipts, wire.Invalid, "receipt record 0"},
		"count, on listing":  {"receipts", "1", wire.FnReceipts, wire.Invalid, "count of receipts"},
		"count, on record":   {"receipts", "1", wire.FnRecord, wire.Invalid, "count of receipts"},
		"no cells":           {key("page", 2, 0), "", wire.FnSearch, wire.Invalid, "page 0 of segment 02"},
		"short cells":        {key("page", 1, 1), "four", wire.FnCheck, wire.Invalid, "page 1 of segment 01"},
		"no digests":         {key("page", 2, 1), "", wire.FnSearch, wire.Invalid, "page 1 of segment 02"},
		"no tombstones":      {key("page", 2, 2), "", wire.FnSearch, wire.Invalid, "page 2 of segment 02"},
		"short tombstones":   {key("page", 2, 2), "x", wire.FnCheck, wire.Invalid, "page 2 of segment 02"},
		"loose run":          {key("loose", 3, 0), "{", wire.FnSweep, wire.Invalid, "damaged"},
		"endless loose run":  {key("loose", 3, 0), `{"count":2049}`, wire.FnSweep, wire.Invalid, "damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			x := newIndex(t)
			trapdoor := x.trapdoor(x.secure)
			sent := newCheckData(trapdoor, x.search(trapdoor))
			x.call(wire.FnRecord, sent).requireOK()
			x.commit(x.next(trapdoor.Head.Segments...), nil).requireOK() // so that the log must vouch for the trapdoor
			if x.state[notes+"/"+test.key] = []byte(test.value); test.value == "" {
				delete(x.state, notes+"/"+test.key)
			}
			args := map[string][]string{wire.FnLog: {"0", "3"}, wire.FnReceipts: {"0", "1"}}
			x.call(test.function, sent, args[test.function]...).assertRefused(test.code, test.cause)
		})
	}
}
