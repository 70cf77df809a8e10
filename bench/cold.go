package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/frame"
)

const cacheVariable = "QUIVER_CACHE_DIR"

// coldCaches makes kernel caches that hold the runtime library and no kernel of
// any case. Quiver keeps a cache in memory for each folder, so a new folder is
// cold there too.
type coldCaches struct {
	root         string
	runtimeBuild time.Duration
}

func newColdCaches(ctx context.Context) (*coldCaches, error) {
	root, err := os.MkdirTemp("", "quiver-bench-")
	if err != nil {
		return nil, err
	}
	c := &coldCaches{root: root}
	err = withKernelCache(c.template(), func() (err error) {
		c.runtimeBuild, err = loadRuntime(ctx)
		return err
	})
	if err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (c *coldCaches) close() { _ = os.RemoveAll(c.root) }

func (c *coldCaches) template() string { return filepath.Join(c.root, "template") }

// compileTime runs q in a new cache.
func (c *coldCaches) compileTime(ctx context.Context, s *quiverSession, q *query) (time.Duration, error) {
	dir, err := os.MkdirTemp(c.root, "cold-")
	if err != nil {
		return 0, err
	}
	if err := c.copyTemplate(dir); err != nil {
		return 0, err
	}
	var stats frame.Stats
	err = withKernelCache(dir, func() error {
		if _, err := loadRuntime(ctx); err != nil {
			return err
		}
		table, err := s.collect(ctx, q)
		stats = table.Stats()
		return err
	})
	if err == nil && !stats.Compiled {
		err = errors.New("the cold run found its kernel in a cache")
	}
	return stats.Compile, err
}

// copyTemplate keeps folders private, as Quiver demands whatever the umask.
func (c *coldCaches) copyTemplate(dir string) error {
	folders, err := os.ReadDir(c.template())
	if err != nil {
		return err
	}
	for _, f := range folders {
		to := filepath.Join(dir, f.Name())
		if err := os.Mkdir(to, 0o700); err != nil {
			return err
		}
		if err := os.CopyFS(to, os.DirFS(filepath.Join(c.template(), f.Name()))); err != nil {
			return err
		}
	}
	return nil
}

// loadRuntime runs a trivial query that is no case, and returns its compile time.
func loadRuntime(ctx context.Context) (time.Duration, error) {
	schema := arrow.NewSchema([]arrow.Field{{Name: "probe", Type: arrow.PrimitiveTypes.Int8}}, nil)
	b := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	b.Field(0).(*array.Int8Builder).AppendValues([]int8{0, 1}, nil)
	table, err := frame.FromRecord(b.NewRecord()).Filter(frame.Col("probe").Gt(0)).CollectContext(ctx)
	return table.Stats().Compile, err
}

func withKernelCache(dir string, f func() error) error {
	previous := os.Getenv(cacheVariable) // empty means the same as unset
	if err := os.Setenv(cacheVariable, dir); err != nil {
		return err
	}
	return errors.Join(f(), os.Setenv(cacheVariable, previous))
}
