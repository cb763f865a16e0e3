package paper

import "errors"

var (
	errShape   = errors.New("the proof is not a whole walk from the root")
	errResults = errors.New("the results are not the proof's live leaves")
	errDigest  = errors.New("a ciphertext does not have its digest")
)

// checkProof is the paper's check of completeness. It rebuilds the walk, in which
// every matching inner node must have both children, and compares its leaves
// with the results.
func (t *tree) checkProof(trapdoor []token, r *reply) error {
	pending, results := []node{root}, r.results
	for _, s := range r.proof {
		if len(pending) == 0 || pending[len(pending)-1] != s.at {
			return errShape
		}
		pending = pending[:len(pending)-1]
		switch {
		case !s.matched:
		case s.at < firstLeaf:
			pending = append(pending, 2*s.at+1, 2*s.at)
		case len(results) > 0 && results[0] == s.at:
			results = results[1:]
		case !t.isDeleted(s.at, trapdoor):
			return errResults
		}
	}
	if len(pending) > 0 {
		return errShape
	}
	if len(results) > 0 || len(r.digests) != len(r.results) {
		return errResults
	}
	return nil
}

// checkCiphertexts is the paper's check of correctness, for the first n results.
func (x *Index) checkCiphertexts(r *reply, n int) error {
	for i, leaf := range r.results[:min(n, len(r.results))] {
		if x.digest(leaf, x.docs[leaf-firstLeaf].ciphertext) != r.digests[i] {
			return errDigest
		}
	}
	return nil
}
