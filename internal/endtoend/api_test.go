package endtoend

import (
	"bytes"
	"context"
	"errors"
	"os"
	"strings"
	"testing"

	"filippo.io/age"

	"github.com/verifuzzy/verifuzzy/gateway"
)

// An api keeps its collection open, as a program would.
type api struct {
	ctx  context.Context
	home string
	c    *gateway.Collection
}

func byAPI(t *testing.T) client {
	a := &api{ctx: t.Context(), home: t.TempDir()}
	t.Cleanup(func() { must(t, a.close()) })
	return a
}

func (a *api) close() error {
	if a.c == nil {
		return nil
	}
	return a.c.Close()
}

func (a *api) create(where gateway.Location) (err error) {
	a.c, err = gateway.Create(a.ctx, a.home, gateway.Settings{Location: where})
	return err
}

func (k sealedKey) read(where gateway.Location) (*bytes.Reader, gateway.JoinSettings, error) {
	key, keyErr := os.ReadFile(k.file)
	text, textErr := os.ReadFile(k.identity)
	identities, err := age.ParseIdentities(bytes.NewReader(text))
	return bytes.NewReader(key), gateway.JoinSettings{Location: where, Identities: identities}, errors.Join(keyErr, textErr, err)
}

func (a *api) join(key sealedKey, profile string) error {
	file, settings, err := key.read(gateway.Location{Fabric: profile})
	if err := errors.Join(err, a.close()); err != nil {
		return err
	}
	a.c, err = gateway.Join(a.ctx, a.home, file, settings)
	return err
}

func (a *api) recoverFrom(key sealedKey, where gateway.Location, replace bool) error {
	file, settings, err := key.read(where)
	if err != nil {
		return err
	}
	a.c, _, err = gateway.Recover(a.ctx, a.home, file, gateway.RecoverSettings{JoinSettings: settings, Replace: replace})
	return err
}

func (a *api) exportKey(to *age.X25519Recipient, file string) error {
	var sealed bytes.Buffer
	if err := a.c.ExportKey(a.ctx, &sealed, to); err != nil {
		return err
	}
	return os.WriteFile(file, sealed.Bytes(), 0o600)
}

func (a *api) add(docs texts) error {
	var files []gateway.File
	for name, text := range docs {
		files = append(files, gateway.File{Name: name, Content: strings.NewReader(text), Size: int64(len(text))})
	}
	_, err := a.c.Add(a.ctx, files...)
	return err
}

func (a *api) backup(dir string) error {
	_, err := a.c.Backup(a.ctx, dir, gateway.BackupOptions{})
	return err
}

func (a *api) contents() (texts, error) {
	list, err := a.c.List(a.ctx)
	docs := texts{}
	for _, d := range list {
		var text strings.Builder
		err = errors.Join(err, a.c.Get(a.ctx, d.Name, &text))
		docs[d.Name] = text.String()
	}
	return docs, err
}

func (a *api) search(query string, options gateway.SearchOptions) (*gateway.Results, error) {
	return a.c.Search(a.ctx, query, options)
}

func (a *api) grant(identity string, role gateway.Role) error {
	return a.c.Grant(a.ctx, identity, role)
}
func (a *api) revoke(identity string) error     { return a.c.Revoke(a.ctx, identity) }
func (a *api) remove(name string) error         { return a.c.Remove(a.ctx, name) }
func (a *api) compact() error                   { return a.c.Compact(a.ctx) }
func (a *api) rekey() error                     { return a.c.Rekey(a.ctx) }
func (a *api) status() (*gateway.Status, error) { return a.c.Status(a.ctx) }
func (a *api) log() (*gateway.Log, error)       { return a.c.Log(a.ctx, 0) }
func (a *api) check() (*gateway.Audit, error)   { return a.c.Check(a.ctx) }
func (a *api) isDenial(err error) bool          { return errors.Is(err, gateway.ErrDenied) }
