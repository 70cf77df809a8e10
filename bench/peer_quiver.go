package main

import (
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/format/parquet"
	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/sql"
)

const quiverName = "quiver"

func init() {
	peers[quiverName] = peer{
		title:   "Quiver",
		version: quiverVersion,
		open: func(ctx context.Context, cfg *config, data *dataset, files tableFiles) (session, error) {
			return newQuiverSession(ctx, cfg, data, files)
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
	cfg     *config
	threads frame.Option
	data    *dataset
	files   tableFiles
	frames  map[string]*frame.Frame
	last    *frame.Table
}

func newQuiverSession(ctx context.Context, cfg *config, data *dataset, files tableFiles) (*quiverSession, error) {
	s := &quiverSession{cfg, frame.Threads(cfg.threads), data, files, map[string]*frame.Frame{}, nil}
	// A dictionary has the values of all tables, and a peer's memory counts all of them.
	if len(data.categories) > 0 || cfg.probe != "" && !data.inPlace {
		return s, s.loadAll(ctx, data.categories)
	}
	return s, nil
}

// prepare loads the runtime library, and takes the statistics that q needs.
func (s *quiverSession) prepare(ctx context.Context, q *query) error {
	if _, err := loadRuntime(ctx); err != nil {
		return err
	}
	_, err := s.explain(ctx, q, frame.StageCPP)
	return err
}

func (s *quiverSession) close() { s.frames, s.last = nil, nil }

func (s *quiverSession) discard(context.Context) error {
	s.last = nil
	return nil
}

func (s *quiverSession) run(ctx context.Context, q *query) (outcome, error) {
	start := time.Now()
	if q.planOnly {
		_, err := s.explain(ctx, q, frame.StageCPP)
		return outcome{elapsed: time.Since(start)}, err
	}
	table, err := s.collect(ctx, q)
	s.last = table
	return outcome{time.Since(start), func(context.Context) (*answer, error) { return answerOf(q, table.Record()) }}, err
}

func (s *quiverSession) collect(ctx context.Context, q *query) (*frame.Table, error) {
	chain, err := s.build(ctx, q)
	if err != nil {
		return nil, err
	}
	if q.threads > 0 {
		return chain.CollectContext(ctx, frame.Threads(q.threads))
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

// nameSuffix is what tells apart columns of one name, by the order of their tables.
var nameSuffix = regexp.MustCompile(`_\d+\b`)

// countPlans returns the number of distinct plans among q and its forms.
func (s *quiverSession) countPlans(ctx context.Context, q *query) (int, error) {
	plans := map[string]bool{}
	for _, form := range append([]*query{q}, q.forms...) {
		text, err := s.explain(ctx, form, frame.StagePlan)
		if err != nil {
			return 0, err
		}
		plans[nameSuffix.ReplaceAllString(text, "")] = true
	}
	return len(plans), nil
}

// runnable is a frame or an ALIR program.
type runnable interface {
	CollectContext(context.Context, ...frame.Option) (*frame.Table, error)
	Explain(frame.Stage, ...frame.Option) (string, error)
}

func (s *quiverSession) build(ctx context.Context, q *query) (built runnable, err error) {
	if s.data.inPlace {
		clear(s.frames) // so that no run knows a footer or a type from the one before
	}
	table := func(name string) *frame.Frame {
		if s.frames[name] == nil && err == nil {
			s.frames[name], err = s.load(ctx, name)
		}
		return s.frames[name]
	}
	switch {
	case q.program != nil:
		built = q.program(table)
	case q.chain != nil:
		built = q.chain(table)
	default:
		for name := range s.files {
			table(name)
		}
		built = sql.Query(q.sql, s.frames)
	}
	return built, err
}

func (s *quiverSession) load(ctx context.Context, name string) (*frame.Frame, error) {
	path, ok := s.files[name]
	if !ok {
		return nil, fmt.Errorf("the data has no table %q", name)
	}
	if s.data.csv {
		return frame.ScanCSV(path), nil
	} else if s.data.inPlace {
		return frame.ScanParquet(path), nil
	}
	rec, err := s.read(ctx, path)
	if err != nil {
		return nil, err
	}
	return s.frameOf(rec), nil
}

func (s *quiverSession) loadAll(ctx context.Context, categories []string) (err error) {
	records := map[string]arrow.Record{}
	for name, path := range s.files {
		if records[name], err = s.read(ctx, path); err != nil {
			return err
		}
	}
	for _, column := range categories {
		if err := encodeCategory(records, column); err != nil {
			return err
		}
	}
	for name, rec := range records {
		s.frames[name] = s.frameOf(rec)
	}
	return nil
}

func (s *quiverSession) frameOf(whole arrow.Record) *frame.Frame {
	if s.cfg.chunk == 0 {
		return frame.FromRecord(whole)
	}
	var chunks []arrow.Record
	for from, step := int64(0), int64(s.cfg.chunk); from < whole.NumRows(); from += step {
		chunks = append(chunks, whole.NewSlice(from, min(from+step, whole.NumRows())))
	}
	return frame.FromTable(array.NewTableFromRecords(whole.Schema(), chunks))
}

func (s *quiverSession) read(ctx context.Context, path string) (arrow.Record, error) {
	if s.cfg.probe != "" {
		return readWithoutKernel(ctx, path, s.cfg.threads)
	}
	if s.data.unread != nil {
		return s.readByColumn(ctx, frame.ScanParquet(path))
	}
	table, err := frame.ScanParquet(path).CollectContext(ctx, s.threads)
	return table.Record(), err
}

// readByColumn is for a table that would not fit in memory twice.
func (s *quiverSession) readByColumn(ctx context.Context, file *frame.Frame) (arrow.Record, error) {
	schema, err := file.Schema()
	if err != nil {
		return nil, err
	}
	fields := slices.DeleteFunc(schema.Fields(), func(f arrow.Field) bool { return slices.Contains(s.data.unread, f.Name) })
	columns := make([]arrow.Array, len(fields))
	for i, f := range fields {
		table, err := file.Select(f.Name).CollectContext(ctx, s.threads)
		if err != nil {
			return nil, err
		}
		fields[i], columns[i] = table.Schema().Field(0), table.Record().Column(0)
		runtime.GC()
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), columns, int64(columns[0].Len())), nil
}

// readWithoutKernel is for measuring memory. A Collect would leave its blocks in the
// runtime's pool, resident, and the query would then seem to need none of its own.
func readWithoutKernel(ctx context.Context, path string, threads int) (arrow.Record, error) {
	file, err := parquet.Open(ctx, scan.Path(path))
	if err != nil {
		return nil, err
	}
	all := make([]int, file.Schema().NumFields())
	for i := range all {
		all[i] = i
	}
	table, err := scan.Read(ctx, file, scan.Request{Columns: all}, threads)
	if err != nil {
		return nil, err
	}
	columns := make([]arrow.Array, len(all))
	for i := range columns {
		c := table.Column(i)
		if c.Len() == 0 {
			columns[i] = array.MakeArrayOfNull(memory.DefaultAllocator, c.DataType(), 0)
		} else if columns[i], err = array.Concatenate(c.Data().Chunks(), memory.DefaultAllocator); err != nil {
			return nil, err
		}
	}
	return array.NewRecord(table.Schema(), columns, table.NumRows()), nil
}
