package frame_test

import (
	"io/fs"
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/oracle"
)

// risky has a row that overflows when price is doubled, and one that divides by zero.
func risky() *frame.Frame {
	return frameWith(cells("id", tI64, "1 2 3"), cells("price", tI64, "7 9e18 9"), cells("parts", tI64, "4 2 0"), cells("label", tText, "a b c"))
}

func TestErrorsNameTheirOperationAndColumn(t *testing.T) {
	f, price, missing := risky(), col("price"), filepath.Join(t.TempDir(), "absent")
	var none *frame.Frame
	for _, c := range []struct {
		name  string
		query *frame.Frame
		cause error
		op    string
		words []string
	}{
		{"unknown in Select", f.Select("prize"), frame.ErrUnknownColumn, "Select", []string{"prize", "price"}},
		{"first error wins", f.Filter(col("prize").Gt(1)).Sort("other").Limit(1), frame.ErrUnknownColumn, "Filter", []string{"prize"}},
		{"unknown key", f.GroupBy("lable").Agg(frame.Count()), frame.ErrUnknownColumn, "GroupBy", []string{"lable", "label"}},
		{"unknown in a join", f.LeftJoin(f, frame.Match("id", "di")), frame.ErrUnknownColumn, "LeftJoin", []string{"di"}},
		{"unknown on the right side", f.Join(f.Sort("di"), frame.On("id")), frame.ErrUnknownColumn, "Sort", []string{"di"}},
		{"text and number", f.Filter(col("label").Gt(1)), frame.ErrType, "Filter", []string{"label"}},
		{"condition is no bool", f.Filter(price), frame.ErrType, "Filter", []string{"price"}},
		{"sum of text", f.Agg(col("label").Sum()), frame.ErrType, "Agg", []string{"label"}},
		{"keys of two families", f.Join(f, frame.Match("id", "label")), frame.ErrType, "Join", []string{"id", "label"}},
		{"union of two families", f.Select("id").Union(f.Select("label")), frame.ErrType, "Union", []string{"id", "label"}},
		{"no such literal", f.Filter(price.Eq(struct{}{})), frame.ErrType, "Filter", nil},
		{"missing CSV", frame.ScanCSV(missing).Limit(1), fs.ErrNotExist, "ScanCSV", []string{missing}},
		{"missing Parquet", frame.ScanParquet(missing), fs.ErrNotExist, "ScanParquet", []string{missing}},
		{"product overflows", f.WithColumns(price.Mul(2)), frame.ErrOverflow, "WithColumns", []string{"price"}},
		{"negation overflows", frameWith(cells("x", tI64, "-9223372036854775808")).Select(col("x").Neg()), frame.ErrOverflow, "Select", []string{"x"}},
		{"unsigned below zero", frameWith(cells("u", tU64, "0 5")).Select(col("u").Sub(1)), frame.ErrOverflow, "Select", []string{"u"}},
		{"sum overflows", f.UnionAll(f).Agg(price.Sum()), frame.ErrOverflow, "Agg", []string{"price"}},
		{"wide sum overflows", frameWith(cells("debt", oracle.Decimal(38, 0), "9e37 9e37")).Agg(col("debt").Sum()), frame.ErrOverflow, "Agg", []string{"debt"}},
		{"wide sum wraps around", frameWith(cells("debt", oracle.Decimal(38, 0), "9e37 9e37 9e37 9e37")).Agg(col("debt").Sum()), frame.ErrOverflow, "Agg", []string{"debt"}},
		{"remainder by zero", f.Filter(price.Mod(col("parts")).Eq(0)), frame.ErrDivisionByZero, "Filter", []string{"parts"}},
		{"nil record", frame.FromRecord(nil).Select("x"), nil, "FromRecord", []string{"nil"}},
		{"nil table", frame.FromTable(nil), nil, "FromTable", []string{"nil"}},
		{"nil frame", none, nil, "", []string{"nil"}},
		{"chain on a nil frame", none.Filter(price.Gt(1)).GroupBy("id").Agg(frame.Count()), nil, "", []string{"nil"}},
		{"join with a nil frame", f.Join(none, frame.On("id")), nil, "", []string{"nil"}},
		{"union with a nil frame", f.UnionAll(none), nil, "", []string{"nil"}},
		{"zero frame", new(frame.Frame).Limit(1), nil, "", nil},
		{"zero expression", f.Filter(frame.Expr{}), nil, "Filter", nil},
		{"negative limit", f.Limit(-1), nil, "Limit", nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			table, err := c.query.Collect()
			require.Nil(t, table)
			var located *frame.Error
			require.ErrorAs(t, err, &located)
			require.NotContains(t, err.Error(), "internal error")
			if c.cause != nil {
				require.ErrorIs(t, err, c.cause)
			}
			if c.op != "" {
				require.Equal(t, c.op, located.Op, "in %v", err)
			}
			for _, word := range c.words {
				require.ErrorContains(t, err, word)
			}
		})
	}
}

func TestExcludedRowsRaiseNoError(t *testing.T) {
	f, price, parts := risky(), col("price"), col("parts")
	rest, doubled := price.Mod(parts), price.Mul(2)
	ids := func(values string) *frame.Frame { return frameWith(cells("id", tI64, values)) }
	runBagCases(t, []bagCase{
		{"Filter, then Select", f.Filter(price.Lt(100)).Select(doubled), "14, 18"},
		{"two conditions", f.Filter(parts.Ne(0), rest.Eq(3)).Select("id"), "1"},
		{"two filters", f.Filter(col("label").Ne("b")).Filter(doubled.Gt(15)).Select("id"), "3"},
		{"And", f.Select(parts.Ne(0).And(rest.Eq(3))), "true, false, false"},
		{"Or", f.Select(parts.Eq(0).Or(rest.Eq(3))), "true, false, true"},
		{"When", f.Select(frame.When(parts.Eq(0)).Then(-1).When(price.Gt(100)).Then(rest).Otherwise(doubled)), "14, 0, -1"},
		{"When in a sum", f.Agg(frame.When(parts.Ne(0)).Then(rest).Otherwise(nil).Sum()), "3"},
		{"a filter after a join", f.Join(ids("1 2"), frame.On("id")).Filter(rest.Eq(3)).Select("id"), "1"},
		{"a sum after a join", f.Join(ids("1 1 3 3"), frame.On("id")).Agg(doubled.Sum()), "64"},
		{"a filtered key", f.Filter(parts.Ne(0)).Join(ids("3 3"), frame.Match(rest, "id")).Select("id"), "1, 1"},
		{"a filter after Limit", f.Limit(2).Filter(rest.Eq(3)).Select("id"), "1"},
		{"NULL by zero", frameWith(cells("a", tI64, "N 5 5"), cells("b", tI64, "0 N 3")).Select(col("a").Mod(col("b"))), "N, N, 2"},
		{"least integer by minus one", frameWith(intSeries("x", 1, func(int) int64 { return math.MinInt64 })).Select(col("x").Mod(-1)), "0"},
	})
}

func TestNoCompiler(t *testing.T) {
	t.Setenv("QUIVER_CXX", filepath.Join(t.TempDir(), "absent"))
	f := risky().Select("id")
	_, err := f.Collect()
	var located *frame.Error
	require.ErrorAs(t, err, &located)
	require.ErrorIs(t, err, frame.ErrNoCompiler)
	require.ErrorContains(t, err, "g++")

	_, err = f.Explain(frame.StageCPP)
	require.NoError(t, err)
}
