package main

import (
	"bytes"
	"context"
	"os"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/frame"
	runs "github.com/quiver-frame/quiver/internal/query"
)

// streamAll has every function and random query read its tables in batches.
var streamAll = os.Getenv("QUIVER_TEST_STREAM") != ""

// asFiles has them read small files instead, which are planned before they are read, but run at once.
var asFiles = os.Getenv("QUIVER_TEST_STREAM") == "files"

// frameOf returns a record as it is, or as a stream of three or four parts.
func frameOf(rec arrow.Record, streamed bool) *frame.Frame {
	if !streamed && !streamAll {
		return frame.FromRecord(rec)
	}
	if asFiles {
		var file bytes.Buffer
		_ = frame.FromRecord(rec).Write(context.Background(), &file, frame.FormatParquet) // the scan fails without it
		return frame.ScanParquet("table", frame.ReadFrom(&file))
	}
	table := array.NewTableFromRecords(rec.Schema(), []arrow.Record{rec})
	return frame.FromReader(array.NewTableReader(table, max(1, rec.NumRows()/3)))
}

// smallBatches makes each record of a stream a batch.
func smallBatches(ctx context.Context) context.Context {
	if asFiles {
		return ctx
	}
	return runs.WithBatchSize(ctx, runs.Size{Rows: 1, Bytes: 1})
}

// TestAggregatesMergeAcrossBatches covers the states that batches hand on.
func TestAggregatesMergeAcrossBatches(t *testing.T) {
	t.Parallel()
	for _, g := range slices.Concat(topics["aggregates"], topics["verbs"]) {
		if len(g.aggregate) > 0 || g.name == "unique" {
			g.streamed = true
			t.Run(g.name, func(t *testing.T) { g.load(t).compare(t) })
		}
	}
}
