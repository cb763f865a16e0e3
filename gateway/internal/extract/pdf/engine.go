package pdf

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"github.com/klippa-app/go-pdfium"
	"github.com/klippa-app/go-pdfium/webassembly"
	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/experimental"

	"github.com/verifuzzy/verifuzzy/gateway/internal/extract/ocr"
)

const (
	maxMemory   = 512 << 20 // bytes that one instance may grow to
	wasmPage    = 64 << 10
	maxParallel = 4 // instances at once
)

var errClosed = errors.New("extractor is closed")

// An Engine is PDFium compiled to WebAssembly. Each PDF gets a fresh instance
// with no files, so one document can neither see nor break another. It is
// ready for concurrent use once OCR is set, and starts with its first PDF.
type Engine struct {
	OCR *ocr.Engine // for scanned pages

	mu     sync.RWMutex // read-locked for as long as an instance is in use
	closed bool

	once  sync.Once
	ready chan struct{} // closed once the fields below are set
	pool  pdfium.Pool
	cache wazero.CompilationCache
	err   error
}

// with lends use an instance, which use must close or kill.
func (e *Engine) with(ctx context.Context, use func(pdfium.Pdfium)) error {
	e.mu.RLock()
	defer e.mu.RUnlock()
	if e.closed {
		return errClosed
	}
	e.once.Do(func() {
		e.ready = make(chan struct{})
		go e.start()
	})
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-e.ready:
	}
	if e.err != nil {
		return e.err
	}
	instance, err := e.pool.GetInstanceWithContext(ctx)
	if err != nil {
		return err
	}
	use(instance)
	return nil
}

func (e *Engine) start() {
	defer close(e.ready)
	if cache, dir := openCache(); cache != nil {
		if e.pool, e.err = newPool(cache); e.err == nil {
			e.cache = cache
			return
		}
		// The cache is damaged or cannot be written. It only saves time, so
		// failing to clear it for the next run does no harm.
		_ = cache.Close(context.Background())
		_ = os.RemoveAll(dir)
	}
	e.pool, e.err = newPool(nil)
}

// openCache returns nil if the user has no usable cache directory.
func openCache() (cache wazero.CompilationCache, dir string) {
	base, err := os.UserCacheDir()
	if err != nil {
		return nil, ""
	}
	dir = filepath.Join(base, "verifuzzy", "wazero")
	if cache, err = wazero.NewCompilationCacheWithDir(dir); err != nil {
		return nil, ""
	}
	return cache, dir
}

func newPool(cache wazero.CompilationCache) (pool pdfium.Pool, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("compiling PDFium: %v", p)
		}
	}()
	config := wazero.NewRuntimeConfig().
		WithCoreFeatures(api.CoreFeaturesV2 | experimental.CoreFeaturesExceptionHandling).
		WithCloseOnContextDone(true). // or nothing could interrupt a loop
		WithMemoryLimitPages(maxMemory / wasmPage)
	if cache != nil {
		config = config.WithCompilationCache(cache)
	}
	parallel := min(runtime.GOMAXPROCS(0), maxParallel)
	return webassembly.Init(webassembly.Config{
		Context:       experimental.WithCompilationWorkers(context.Background(), parallel),
		MaxIdle:       parallel,
		MaxTotal:      parallel,
		RuntimeConfig: config,
		FSConfig:      wazero.NewFSConfig(), // nil would mount the root directory
		Stdout:        io.Discard,
		Stderr:        io.Discard,
	})
}

// Close waits for the PDFs being read and releases PDFium.
func (e *Engine) Close() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed {
		return nil
	}
	if e.closed = true; e.ready == nil {
		return nil
	}
	if <-e.ready; e.err != nil {
		return nil
	}
	err := e.pool.Close()
	if e.cache != nil {
		err = errors.Join(err, e.cache.Close(context.Background()))
	}
	return err
}
