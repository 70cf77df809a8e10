package column

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOrderMatchesNaive(t *testing.T) {
	compareRows := func(a, b [2]cell) int { return cmp.Or(compareCells(a[0], b[0]), compareCells(a[1], b[1])) }
	forEachType(t, func(t *testing.T, r *rand.Rand, dt arrow.DataType) {
		types := []arrow.DataType{dt, testedTypes[r.IntN(len(testedTypes))]}
		firsts, seconds := randomCells(r, types[0], 4, true), randomCells(r, types[1], 12, true)
		rows := make([][2]cell, r.IntN(16))
		for i := range rows {
			rows[i] = [2]cell{firsts[r.IntN(len(firsts))], seconds[r.IntN(len(seconds))]}
		}
		slices.SortFunc(rows[:min(len(rows), r.IntN(30))], compareRows)

		wantDescent, wantRepeat := int64(-1), int64(-1)
		for i := len(rows) - 1; i > 0; i-- {
			if order := compareRows(rows[i-1], rows[i]); order > 0 {
				wantDescent = int64(i)
			} else if order == 0 {
				wantRepeat = int64(i)
			}
		}
		var columns []*Column
		for k, dt := range types {
			cells := make([]cell, len(rows))
			for i, row := range rows {
				cells[i] = row[k]
			}
			columns = append(columns, chunked(t, r, dt, cells))
		}
		descent, repeat := Order(columns)
		require.Equal(t, [2]int64{wantDescent, wantRepeat}, [2]int64{descent, repeat}, "%v", rows)
	})
}

func TestKeysAndNulls(t *testing.T) {
	r, null := rand.New(rand.NewPCG(6, 0)), cell{null: true}
	oneNull := chunked(t, r, int64Type, append(integers(2, 1), null))
	twoNulls := chunked(t, r, int64Type, append(integers(1), null, null))
	a, b := int64Column(1, 1, 2), int64Column(1, 2, 2)
	table := &Table{Rows: 3, Columns: []*Column{oneNull, twoNulls, a, b}, Layout: Layout{Keys: [][]*Column{{a, b}}}}

	assert.True(t, table.IsKeyWithNulls([]*Column{oneNull}))
	assert.True(t, table.IsKey([]*Column{twoNulls}))
	assert.False(t, table.IsKeyWithNulls([]*Column{twoNulls}))
	assert.True(t, table.IsKeyWithNulls([]*Column{b, a}))
	assert.False(t, table.IsKey([]*Column{a}))
}
