package write

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type writerFunc func([]byte) (int, error)

func (w writerFunc) Write(b []byte) (int, error) { return w(b) }

// produced is a result whose records come from a function. It has no other schema.
func produced(records func(ctx context.Context, yield func(arrow.Record, error) bool)) Result {
	return Result{Records: func(ctx context.Context) Records {
		return func(yield func(arrow.Record, error) bool) { records(ctx, yield) }
	}}
}

var errPlanted = errors.New("planted")

func TestEachFailureOfTheWriterIsReported(t *testing.T) {
	rec, _ := counting(2*blocks.rows + 1)
	for _, d := range Formats {
		for _, codec := range d.codecs {
			for good, done := 0, false; !done; good++ {
				calls := 0
				err := Write(t.Context(), writerFunc(func(b []byte) (int, error) {
					if calls++; calls > good {
						return 0, errPlanted
					}
					return len(b), nil
				}), One(rec), Options{Format: d.Format, Compression: codec, Threads: 2, TableRows: 2})
				if done = calls <= good; done {
					require.NoError(t, err)
				} else {
					require.ErrorIs(t, err, errPlanted, "%s with %s, after %d writes", d.Format, codec, good)
				}
			}
		}
	}
	err := Write(t.Context(), writerFunc(func([]byte) (int, error) { panic("mine") }), One(rec), Options{Format: CSV})
	assert.EqualError(t, err, "writing panicked: mine")
}

func TestAnErrorOfTheRowsLeavesNoEnd(t *testing.T) {
	rec, _ := counting(2)
	for _, d := range Formats {
		for _, good := range []bool{false, true} {
			var out strings.Builder
			err := Write(t.Context(), &out, produced(func(_ context.Context, yield func(arrow.Record, error) bool) {
				_ = (!good || yield(rec, nil)) && yield(nil, errPlanted)
			}), Options{Format: d.Format})
			require.ErrorIs(t, err, errPlanted)
			if !good || d.Format == Parquet || d.Format == IPC {
				assert.Empty(t, out.String(), d.Format)
			} else if d.Format == JSON {
				assert.Equal(t, "[\n{\"n\":0},\n{\"n\":1}", out.String())
			}
		}
	}
}

func TestNoRecordsStillGiveTheSchema(t *testing.T) {
	rec, _ := counting(0)
	none := resultOf()
	none.Schema = func() (*arrow.Schema, error) { return rec.Schema(), nil }
	for _, d := range Formats {
		var out strings.Builder
		require.NoError(t, Write(t.Context(), &out, none, Options{Format: d.Format}))
		assert.Equal(t, written(t, d.Format, rec), out.String())
	}
}

func TestRowsGoOutWhileTheQueryRunsAndAFailureEndsIt(t *testing.T) {
	rec, _ := counting(1)
	for _, f := range []Format{CSV, JSON, JSONLines, IPCStream} {
		synctest.Test(t, func(t *testing.T) { // it fails on a deadlock
			err := Write(t.Context(), writerFunc(func([]byte) (int, error) { return 0, errPlanted }),
				produced(func(ctx context.Context, yield func(arrow.Record, error) bool) {
					if yield(rec, nil) {
						<-ctx.Done()
						yield(nil, ctx.Err())
					}
				}), Options{Format: f})
			require.ErrorIs(t, err, errPlanted)
		})
	}
}

func TestASlowWriterHoldsBackEndlessRows(t *testing.T) {
	rec := record([]string{"x"}, texts(strings.Repeat("x", 4<<20)))
	for _, f := range []Format{CSV, Parquet, IPCStream} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			drawn, result := 0, make(chan error)
			blocked := writerFunc(func(b []byte) (int, error) {
				<-ctx.Done()
				return len(b), nil
			})
			go func() {
				result <- Write(ctx, blocked, produced(func(_ context.Context, yield func(arrow.Record, error) bool) {
					for drawn++; yield(rec, nil); {
						drawn++
					}
				}), Options{Format: f, Threads: 2})
			}()
			synctest.Wait()
			assert.LessOrEqual(t, int64(drawn)*4<<20, maxAhead+rowGroups.size)
			cancel()
			require.ErrorIs(t, <-result, context.Canceled)
		})
	}
}

func TestACancelledWriteFails(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, d := range Formats {
		rec, _ := counting(0)
		require.ErrorIs(t, Write(ctx, io.Discard, One(rec), Options{Format: d.Format}), context.Canceled)
	}
}
