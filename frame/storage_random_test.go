package frame_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/oracle"
	"github.com/quiver-frame/quiver/storage"
)

var stdMap = storage.Custom("std_map", `
#include <map>
template <class K> struct std_map {
  std::map<K, qv::Span, qv::Less> map;
  void insert(K key, qv::Span rows) { map[key] = rows; }
  qv::Span find(K key) const {
    const auto it = map.find(key);
    return it == map.end() ? qv::Span{} : it->second;
  }
};`)

// A storer keeps a table in some way, by the given columns.
type storer func(t *oracle.Table, columns []string) *frame.Frame

// eitherOf starts about half of the tables at each leaf.
func eitherOf(t *oracle.Table, leaves ...oracle.Leaf) *frame.Frame {
	return leaves[len(t.Rows)%len(leaves)](t)
}

func under(layer storage.Layer, trie bool) storer {
	return func(t *oracle.Table, columns []string) *frame.Frame {
		levels := []frame.Level{frame.By(layer, columns...)}
		if trie && len(columns) > 1 {
			levels = []frame.Level{frame.By(layer, columns[0]), frame.By(storage.Sorted(), columns[1:]...)}
		}
		return eitherOf(t, oracle.Sliced, oracle.Encodings(1).Sliced).Indexed(levels...)
	}
}

func declaredOrder(t *oracle.Table, columns []string) *frame.Frame {
	sorted := &oracle.Table{Fields: t.Fields, Rows: slices.Clone(t.Rows)}
	for _, name := range slices.Backward(columns) {
		at := slices.Index(columnNames(t), name)
		slices.SortStableFunc(sorted.Rows, func(a, b oracle.Row) int { return oracle.Compare(a[at], b[at]) })
	}
	return eitherOf(sorted, oracle.Chunked, oracle.Encodings(2).Chunked).SortedBy(columns...)
}

func declaredKey(t *oracle.Table, _ []string) *frame.Frame {
	return eitherOf(t, oracle.Plain, oracle.Encodings(3).Whole).WithKey(columnNames(t)...)
}

func columnNames(t *oracle.Table) (names []string) {
	for _, f := range t.Fields {
		names = append(names, f.Name)
	}
	return names
}

var storers = []storer{
	under(storage.Hash(), true), under(storage.Hash(), false), under(storage.BTree(), true), under(storage.BTree(), false),
	under(storage.Dense(), true), under(storage.Bitmap(), true), under(storage.Sorted(), true), under(stdMap, false),
	declaredOrder, declaredKey,
}

// cannotServe lists the refusals of a storage that does not suit the data.
var cannotServe = []string{"needs one integer key", "is not a key", "out of memory"}

// TestRandomTreesOverStorage stores the inputs of each tree by the columns that
// it mentions most, which tend to be its join keys.
func TestRandomTreesOverStorage(t *testing.T) {
	eachSeed(t, 24, func(t *testing.T, seed uint64) {
		tree, dice := oracle.Generate(seed, []int{12, 12, 600}[seed%3]), rand.New(rand.NewPCG(seed, 1))
		drawn, defined := tree.Draw(0)
		if !defined {
			t.Skip("the draw overflows")
		}
		frames := map[*oracle.Table]*frame.Frame{}
		var inputs []*oracle.Table
		for _, input := range drawn.Inputs {
			columns := columnNames(input)
			mentions := func(name string) int { return strings.Count(tree.String(), `"`+name+`"`) }
			slices.SortStableFunc(columns, func(a, b string) int { return mentions(b) - mentions(a) })
			f := storers[int(seed)%len(storers)](input, columns[:min(len(columns), 1+dice.IntN(2))])

			stored, err := f.Collect()
			if err != nil {
				require.True(t, slices.ContainsFunc(cannotServe, func(s string) bool { return strings.Contains(err.Error(), s) }), err)
				f = oracle.Plain(input)
			} else {
				reordered := oracle.FromRecord(stored.Record())
				require.NoError(t, oracle.SameBag(input.Rows, reordered.Rows))
				input = &oracle.Table{Fields: input.Fields, Rows: reordered.Rows}
			}
			frames[input], inputs = f, append(inputs, input)
		}
		c, _ := tree.On(inputs)
		require.NoError(t, tree.Check(c, func(input *oracle.Table) *frame.Frame { return frames[input] }))
	})
}
