// Package plaintext is the unencrypted baseline: Bleve, on disk.
package plaintext

import (
	"context"
	"errors"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/analysis/lang/en"
	"github.com/blevesearch/bleve/v2/index/scorch"
	"github.com/blevesearch/bleve/v2/search/query"
	"golang.org/x/sync/errgroup"

	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/corpus"
	"github.com/verifuzzy/verifuzzy/scripts/bench/internal/engine"
)

const field = "body"

// BatchSize is the number of documents in a batch.
const BatchSize = 250

// An Index is a Bleve index, searched at one fuzziness.
type Index struct {
	bleve     bleve.Index
	fuzziness int
}

// Create makes an index that holds only what ranked search needs: one English
// field, with no stored text, term vectors, doc values or composite field.
func Create(dir string) (*Index, error) {
	body := bleve.NewTextFieldMapping()
	body.Analyzer = en.AnalyzerName
	body.Store, body.IncludeTermVectors, body.DocValues, body.IncludeInAll = false, false, false, false
	mapping := bleve.NewIndexMapping()
	mapping.DefaultMapping = bleve.NewDocumentStaticMapping()
	mapping.DefaultMapping.AddFieldMappingsAt(field, body)
	mapping.DefaultMapping.AddSubDocumentMapping("_all", bleve.NewDocumentDisabledMapping())
	mapping.DefaultAnalyzer, mapping.DefaultField = en.AnalyzerName, field
	mapping.StoreDynamic, mapping.IndexDynamic, mapping.DocValuesDynamic = false, false, false
	index, err := bleve.New(dir, mapping)
	return &Index{bleve: index}, err
}

// Open opens an index that Create made.
func Open(dir string) (*Index, error) {
	index, err := bleve.Open(dir)
	return &Index{bleve: index}, err
}

// Fuzzy returns a view of the index that forgives so many edits in each word.
func (x *Index) Fuzzy(edits int) engine.Searcher { return &Index{x.bleve, edits} }

// Add indexes documents, with a batch in flight for each processor. It returns
// when they are on disk.
func (x *Index) Add(ctx context.Context, docs ...corpus.Document) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for chunk := range slices.Chunk(docs, BatchSize) {
		group.Go(func() error {
			batch := x.bleve.NewBatch()
			for _, d := range chunk {
				text, err := os.ReadFile(d.Path)
				if err := errors.Join(err, ctx.Err()); err != nil {
					return err
				}
				if err := batch.Index(d.Name, map[string]any{field: string(text)}); err != nil {
					return err
				}
			}
			return x.bleve.Batch(batch)
		})
	}
	return group.Wait()
}

// Remove deletes a document.
func (x *Index) Remove(_ context.Context, name string) error { return x.bleve.Delete(name) }

// Count returns the number of documents.
func (x *Index) Count() (int, error) {
	n, err := x.bleve.DocCount()
	return int(n), err
}

// Settle merges the index into one segment, where it is smallest and fastest,
// and returns the size of that.
func (x *Index) Settle(ctx context.Context) (int64, error) {
	advanced, err := x.bleve.Advanced()
	if err != nil {
		return 0, err
	}
	s, ok := advanced.(*scorch.Scorch)
	if !ok {
		return 0, errors.New("the Bleve index is not of the scorch kind")
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
	defer cancel()
	for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		if err := s.ForceMerge(ctx, nil); err != nil {
			return 0, err
		}
		stats := s.StatsMap()
		size, ok := stats["num_bytes_used_disk_by_root"].(uint64)
		if ok && stats["num_root_filesegments"] == uint64(1) && stats["num_root_memorysegments"] == uint64(0) {
			return int64(size), nil
		}
	}
	return 0, ctx.Err()
}

// Search is the conjunction of a match query for each word.
func (x *Index) Search(ctx context.Context, q corpus.Query) (engine.Answer, error) {
	start := time.Now()
	result, err := x.bleve.SearchInContext(ctx, bleve.NewSearchRequestOptions(x.query(q), engine.Top, 0, false))
	if err != nil {
		return engine.Answer{}, err
	}
	answer := engine.Answer{Total: int(result.Total), Search: time.Since(start)}
	for _, hit := range result.Hits {
		answer.Hits = append(answer.Hits, engine.Hit{Name: hit.ID, Score: hit.Score})
	}
	return answer, nil
}

// Finds reports whether the query's source is among all the matches.
func (x *Index) Finds(ctx context.Context, q corpus.Query) (bool, error) {
	restricted := x.query(q)
	restricted.AddQuery(bleve.NewDocIDQuery([]string{q.Source}))
	result, err := x.bleve.SearchInContext(ctx, bleve.NewSearchRequest(restricted))
	return err == nil && result.Total > 0, err
}

func (x *Index) query(q corpus.Query) *query.ConjunctionQuery {
	all := bleve.NewConjunctionQuery()
	for _, w := range q.Words {
		match := bleve.NewMatchQuery(w)
		match.SetField(field)
		match.SetFuzziness(x.fuzziness)
		all.AddQuery(match)
	}
	return all
}

// Close closes the index and all its views.
func (x *Index) Close() error { return x.bleve.Close() }
