package wire

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
)

var sampleHead = &Head{Seq: 7, Prev: Digest{1}, Key: KeyID{2}, Generation: 3, Change: Change{KindAdd, 99, 4, 1},
	Signed:   &Signed{NoVersions, HeadRef{5, Digest{8}}, Signer{9}, [64]byte{10}},
	Segments: []Segment{{Salt{1}, 100, 3, 0, Digest{6}}, {Salt{2}, 1, 1, 2, Digest{7}}}}

// Each message, with a function that parses and encodes it again.
var messages = map[string]struct {
	sample []byte
	again  func([]byte) ([]byte, error)
}{
	"head":     {sampleHead.Marshal(), again(ParseHead, (*Head).Marshal)},
	"part":     {(&Part{6, Salt{2}, 4, [][]byte{{1, 2, 3, 4}}}).Marshal(), again(ParsePart, (*Part).Marshal)},
	"update":   {(&Update{sampleHead, []uint32{0, 512}, [][]byte{{9, 9, 9, 9}}}).Marshal(), again(ParseUpdate, (*Update).Marshal)},
	"pages":    {MarshalPages([][]byte{{1}, nil}), again(ParsePages, MarshalPages)},
	"trapdoor": {(&Trapdoor{sampleHead, 16, [][]Term{{{Token{1}, CellAddress{1, 9}}}, {}}, []Term{{}}, []CellAddress{{1, 9}}}).Marshal(), again(ParseTrapdoor, (*Trapdoor).Marshal)},
	"answer":   {(&Answer{8, []DocID{3, 5}, []Digests{{}}, []ProofCell{{CellAddress{1, 2}, Cell{3}}}}).Marshal(), again(ParseAnswer, (*Answer).Marshal)},
	"read":     {(&Read{sampleHead, []Selection{{0, 2, []byte{1, 2, 3}}, {Segment: 1}}}).Marshal(), again(ParseRead, (*Read).Marshal)},
	"fetched":  {MarshalFetched([]Fetched{{3, Digest{4}}}), again(ParseFetched, MarshalFetched)},
}

func again[T any](parse func([]byte) (T, error), marshal func(T) []byte) func([]byte) ([]byte, error) {
	return func(data []byte) ([]byte, error) {
		v, err := parse(data)
		if err != nil {
			return nil, err
		}
		return marshal(v), nil
	}
}

func TestMessages(t *testing.T) {
	for name, m := range messages {
		t.Run(name, func(t *testing.T) {
			if got, err := m.again(m.sample); err != nil || !bytes.Equal(got, m.sample) {
				t.Fatalf("round trip gave %x, %v", got, err)
			}
			for n := range m.sample {
				if _, err := m.again(m.sample[:n]); CodeOf(err) != Malformed {
					t.Fatalf("cut to %d bytes: %v", n, err)
				}
			}
			if _, err := m.again(append(bytes.Clone(m.sample), 0)); CodeOf(err) != Malformed {
				t.Errorf("with a byte too many: %v", err)
			}
			if _, err := m.again(append([]byte{3}, m.sample[1:]...)); CodeOf(err) != Newer || !strings.Contains(err.Error(), "format 3") {
				t.Errorf("in format 3: %v", err)
			}
		})
	}
}

func TestTermLimitSpansGroups(t *testing.T) {
	half := make([]Term, MaxTerms/2+1)
	_, err := ParseTrapdoor((&Trapdoor{Head: sampleHead, Groups: [][]Term{half}, Exclude: half}).Marshal())
	if CodeOf(err) != Malformed || !strings.Contains(err.Error(), fmt.Sprint(MaxTerms)) {
		t.Fatal(err)
	}
}

func TestReadReplyHasExactlyItsPages(t *testing.T) {
	message, body := NewReadReply(7, 2)
	body[0], body[len(body)-1] = 1, 2
	if reply, err := ParseReadReply(message, 2); err != nil || reply.Latest != 7 || !bytes.Equal(reply.Pages, body) {
		t.Fatalf("head %d, %v", reply.Latest, err)
	}
	for _, wrong := range [][]byte{nil, message[:5], message[:9], message[:len(message)-1], message[:len(message)-PageSize], append(bytes.Clone(message), 0)} {
		if _, err := ParseReadReply(wrong, 2); CodeOf(err) != Malformed {
			t.Errorf("%d bytes: %v", len(wrong), err)
		}
	}
}

func TestRefusalCrossesTheNetwork(t *testing.T) {
	sent := Errorf(Stale, "the ledger has moved")
	got := ParseError("chaincode response 500, " + sent.Error())
	if want, _ := errors.AsType[*Error](sent); got == nil || *got != *want || ParseError("connection refused") != nil {
		t.Fatalf("got %v", got)
	}
}

// FuzzMessages checks that whatever parses has exactly one encoding.
func FuzzMessages(f *testing.F) {
	for _, m := range messages {
		f.Add(m.sample)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for name, m := range messages {
			if got, err := m.again(data); err == nil && !bytes.Equal(got, data) {
				t.Fatalf("%s %x is encoded again as %x", name, data, got)
			}
		}
	})
}
