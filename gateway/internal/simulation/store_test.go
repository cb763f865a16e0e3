package simulation_test

import (
	"bytes"
	"context"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"github.com/verifuzzy/verifuzzy/gateway/store"
)

// memoryStore is an in-memory store that can simulate a power cut.
type memoryStore struct {
	mu       sync.Mutex
	objects  map[string][]byte
	unsynced map[string]bool   // put since the last sync
	deleted  map[string][]byte // since the last sync
}

func newMemoryStore() *memoryStore {
	return &memoryStore{objects: map[string][]byte{}, unsynced: map[string]bool{}, deleted: map[string][]byte{}}
}

func (s *memoryStore) clone() *memoryStore {
	c := newMemoryStore()
	maps.Copy(c.objects, s.objects)
	return c
}

// cutPower drops or truncates some of what was not synced, and undoes some deletions.
func (s *memoryStore) cutPower(r *rand.Rand) {
	for _, name := range slices.Sorted(maps.Keys(s.unsynced)) {
		if data, ok := s.objects[name]; ok && r.IntN(3) == 0 {
			s.objects[name] = data[:len(data)/2]
		} else if r.IntN(2) == 0 {
			delete(s.objects, name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.deleted)) {
		if r.IntN(3) == 0 {
			s.objects[name] = s.deleted[name]
		}
	}
	clear(s.unsynced)
	clear(s.deleted)
}

func (s *memoryStore) Put(_ context.Context, name string, r io.Reader, _ int64) error {
	data, err := io.ReadAll(r)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.objects[name], s.unsynced[name] = data, true
	delete(s.deleted, name)
	return err
}

func (s *memoryStore) Sync(context.Context, ...string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	clear(s.unsynced)
	clear(s.deleted)
	return nil
}

func (s *memoryStore) Get(_ context.Context, name string) (io.ReadCloser, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if data, ok := s.objects[name]; ok {
		return io.NopCloser(bytes.NewReader(data)), nil
	}
	return nil, store.ErrNotFound
}

func (s *memoryStore) Delete(_ context.Context, name string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if data, ok := s.objects[name]; ok && !s.unsynced[name] {
		s.deleted[name] = data
	}
	delete(s.objects, name)
	return nil
}

func (s *memoryStore) List(_ context.Context, dir string) (names []string, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for name := range s.objects {
		if strings.HasPrefix(name, dir+"/") {
			names = append(names, name)
		}
	}
	return names, nil
}

// listNames returns the names in a store in an order that depends on the seed as far as
// random ids allow.
func (s *memoryStore) listNames() []string { return slices.Sorted(maps.Keys(s.objects)) }
