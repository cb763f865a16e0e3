package restore

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// A pendingFile is an output that is still being written. It gets its final name only
// when it is complete. Where the system allows, it has no name until then, so a killed
// process leaves no plaintext.
type pendingFile struct {
	*os.File
	root     *os.Root
	name     string // final, relative to root
	tempName string // relative to root; empty while the file is anonymous
	path     string // reaches the file before it is committed
}

func createPendingFile(root *os.Root, name string) (*pendingFile, error) {
	if file, path, err := createAnonymousFile(root, filepath.Dir(name)); err == nil {
		return &pendingFile{File: file, root: root, name: name, path: path}, nil
	}
	return createNamedPendingFile(root, name)
}

func createNamedPendingFile(root *os.Root, name string) (*pendingFile, error) {
	tempName := makeTempName(name)
	file, err := root.OpenFile(tempName, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	return &pendingFile{File: file, root: root, name: name, tempName: tempName, path: file.Name()}, nil
}

// makeTempName returns a name beside name. It is not hidden, so that a user sees what
// a killed process has left.
func makeTempName(name string) string {
	return filepath.Join(filepath.Dir(name), "verifuzzy-"+rand.Text()+".partial")
}

// finishWriting closes a named file, which reports any delayed write error. Closing an
// anonymous file would delete it.
func (p *pendingFile) finishWriting(durable bool) (err error) {
	if durable {
		err = p.Sync()
	}
	if p.tempName != "" {
		err = errors.Join(err, p.Close())
	}
	return err
}

// commitNew gives the file its final name, or fails with fs.ErrExist if that is in use.
func (p *pendingFile) commitNew() error {
	if p.tempName == "" {
		return linkAnonymousFile(p.path, p.root, p.name)
	}
	if err := p.root.Link(p.tempName, p.name); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	// The file system has no hard links, so an empty file reserves the name.
	placeholder, err := p.root.OpenFile(p.name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(placeholder.Close(), p.commitReplacing())
}

// commitReplacing atomically replaces the file that has the final name.
func (p *pendingFile) commitReplacing() error {
	if p.tempName == "" { // linkat cannot replace
		tempName := makeTempName(p.name)
		if err := linkAnonymousFile(p.path, p.root, tempName); err != nil {
			return err
		}
		p.tempName = tempName
	}
	return p.root.Rename(p.tempName, p.name)
}

// cleanUp closes the file and removes its temporary name, with or without a commit.
func (p *pendingFile) cleanUp() {
	_ = p.Close() // finishWriting may have closed it
	if p.tempName != "" {
		_ = p.root.Remove(p.tempName) // a rename may have removed it
	}
}
