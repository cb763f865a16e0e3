package fabric

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	reloadInterval = time.Second // between checks of the files, while they are in use
	maxHeld        = 8           // credentials, for the transactions that began under earlier ones
)

// A renewer holds a certificate and its key, and follows their files.
type renewer struct {
	locate func() (pairSource, error)
	addKey func(pairSource, *credential) error
	notice func(string)

	held atomic.Pointer[[]*credential] // the newest first

	mu         sync.Mutex
	reloadedAt time.Time
	reloadErr  error // of the last reload
	lastNotice string
}

// start takes the best certificate that has a key.
func (r *renewer) start(from pairSource) error {
	found, err := from.certificates()
	var best *credential
	for _, c := range found {
		if best != nil && c.name == best.name {
			continue
		}
		if failure := r.addKey(from, c); failure != nil {
			err = cmp.Or(err, failure)
		} else if best == nil {
			best = c
		} else {
			err = fmt.Errorf("%s holds certificates of both %s and %s; name one", from.certificate.path, best.name, c.name)
			return errors.Join(err, best.close(), c.close())
		}
	}
	if best == nil {
		return err
	}
	r.held.Store(&[]*credential{best})
	r.reloadedAt = time.Now()
	return nil
}

// current returns the newest credential. One caller reloads the files, and the others do not wait.
func (r *renewer) current() *credential {
	if r.mu.TryLock() {
		defer r.mu.Unlock()
		if time.Since(r.reloadedAt) >= reloadInterval {
			r.reloadFiles()
		}
	}
	return (*r.held.Load())[0]
}

func (r *renewer) reloadFiles() {
	held := *r.held.Load()
	next, reloadErr := r.findSuccessor(held[0])
	if next != nil {
		if len(held) == maxHeld {
			_ = held[maxHeld-1].close() // long out of use
			held = held[:maxHeld-1]
		}
		r.held.Store(new(slices.Concat([]*credential{next}, held)))
	}
	// Files that are being written are complete by the second reload.
	if reloadErr == nil {
		r.lastNotice = ""
	} else if r.reloadErr != nil && r.reloadErr.Error() == reloadErr.Error() && r.lastNotice != reloadErr.Error() {
		r.lastNotice = reloadErr.Error()
		r.notice(fmt.Sprintf("still using the earlier certificate of %s: %v", held[0].name, reloadErr))
	}
	r.reloadedAt, r.reloadErr = time.Now(), reloadErr
	r.reportIfOutOfDate(cmp.Or(next, held[0]))
}

func (r *renewer) reportIfOutOfDate(c *credential) {
	if err := c.checkDates(); err != nil {
		c.outOfDate.Do(func() { r.notice(err.Error()) })
	}
}

// findSuccessor returns the credential that replaces the one in use, if the files have one.
func (r *renewer) findSuccessor(inUse *credential) (next *credential, reloadErr error) {
	from, err := r.locate()
	if err != nil {
		return nil, err
	}
	found, err := from.certificates()
	if err != nil {
		return nil, err
	}
	for _, c := range found {
		if c.name != inUse.name {
			continue
		}
		if bytes.Equal(c.chain, inUse.chain) {
			return nil, reloadErr
		}
		if inUse.checkDates() == nil && c.checkDates() != nil {
			err = fmt.Errorf("the one in %s is valid only from %s to %s", from.certificate.path, formatDate(c.leaf.NotBefore), formatDate(c.leaf.NotAfter))
		} else if err = r.addKey(from, c); err == nil {
			return c, nil
		}
		reloadErr = cmp.Or(reloadErr, err)
	}
	return nil, cmp.Or(reloadErr, fmt.Errorf("%s now names %s, and another identity needs a restart", from.certificate.path, found[0].name))
}

// check fails if a credential is out of date, and says what keeps it from being replaced.
func (r *renewer) check(c *credential) error {
	err := c.checkDates()
	if err == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.reloadErr != nil {
		return fmt.Errorf("%w; %v", err, r.reloadErr) //nolint:errorlint // a missing file here is no missing ledger
	}
	return err
}

func (r *renewer) close() (err error) {
	for _, c := range *r.held.Load() {
		err = errors.Join(err, c.close())
	}
	return err
}
