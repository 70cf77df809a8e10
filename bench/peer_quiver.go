package main

import (
	"context"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/frame"
)

const quiverName = "quiver"

func init() {
	peers[quiverName] = peer{
		title:   "Quiver",
		version: quiverVersion,
		open: func(_ context.Context, cfg *config, files parquetFiles) (session, error) {
			return newQuiverSession(cfg, files), nil
		},
	}
}

func quiverVersion(ctx context.Context) string {
	commit, err := exec.CommandContext(ctx, "git", "describe", "--always", "--dirty").Output()
	if err != nil {
		return "unknown"
	}
	return strings.TrimSpace(string(commit))
}

// quiverSession holds each table in a frame that all runs share, and with it
// the statistics of its columns. A table is read when a chain first names it.
type quiverSession struct {
	threads frame.Option
	chunk   int
	files   parquetFiles
	frames  map[string]*frame.Frame
}

func newQuiverSession(cfg *config, files parquetFiles) *quiverSession {
	return &quiverSession{frame.Threads(cfg.threads), cfg.chunk, files, map[string]*frame.Frame{}}
}

func (s *quiverSession) close() { s.frames = nil }

func (s *quiverSession) run(ctx context.Context, q *query) (outcome, error) {
	start := time.Now()
	table, err := s.collect(ctx, q)
	return outcome{time.Since(start), func(context.Context) (*answer, error) {
		if q.large {
			return checksumOf(table.Record())
		}
		rows, err := rowsOf(table.Record())
		return &answer{rows: rows}, err
	}}, err
}

func (s *quiverSession) collect(ctx context.Context, q *query) (*frame.Table, error) {
	chain, err := s.build(ctx, q)
	if err != nil {
		return nil, err
	}
	return chain.CollectContext(ctx, s.threads)
}

func (s *quiverSession) explain(ctx context.Context, q *query, stage frame.Stage) (string, error) {
	chain, err := s.build(ctx, q)
	if err != nil {
		return "", err
	}
	text, err := chain.Explain(stage, s.threads)
	return strings.TrimRight(text, "\n"), err
}

// runnable is a frame or an ALIR program.
type runnable interface {
	CollectContext(context.Context, ...frame.Option) (*frame.Table, error)
	Explain(frame.Stage, ...frame.Option) (string, error)
}

func (s *quiverSession) build(ctx context.Context, q *query) (built runnable, err error) {
	table := func(name string) *frame.Frame {
		if s.frames[name] == nil && err == nil {
			s.frames[name], err = s.load(ctx, name)
		}
		return s.frames[name]
	}
	if q.program != nil {
		built = q.program(table)
	} else {
		built = q.chain(table)
	}
	return built, err
}

func (s *quiverSession) load(ctx context.Context, name string) (*frame.Frame, error) {
	path, ok := s.files[name]
	if !ok {
		return nil, fmt.Errorf("the data has no table %q", name)
	}
	table, err := frame.ScanParquet(path).CollectContext(ctx, s.threads)
	if err != nil {
		return nil, err
	}
	if s.chunk == 0 {
		return table.Lazy(), nil
	}
	whole := table.Record()
	var chunks []arrow.Record
	for from, step := int64(0), int64(s.chunk); from < whole.NumRows(); from += step {
		chunks = append(chunks, whole.NewSlice(from, min(from+step, whole.NumRows())))
	}
	return frame.FromTable(array.NewTableFromRecords(whole.Schema(), chunks)), nil
}
