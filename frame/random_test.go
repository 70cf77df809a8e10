package frame_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/oracle"
	"github.com/quiver-frame/quiver/internal/query"
)

type layout struct {
	name string
	leaf oracle.Leaf
}

// layoutsOf returns the leaves that the tree of a seed runs on. The first two can
// share a kernel, so they are encoded alike.
func layoutsOf(seed uint64) []layout {
	encoded := oracle.Encodings(seed)
	if seed%5 < 2 {
		return []layout{{"encoded", encoded.Whole}, {"encoded and sliced", encoded.Sliced}, {"chunked", oracle.Chunked}}
	}
	return []layout{{"plain", oracle.Plain}, {"sliced", oracle.Sliced}, {"encoded and chunked", encoded.Chunked}}
}

// eachSeed runs a parallel subtest for the first count seeds, or for those from
// one number up to but excluding another, as in QUIVER_TEST_SEEDS=100:2000.
func eachSeed(t *testing.T, count uint64, test func(t *testing.T, seed uint64)) {
	from, to := uint64(0), count
	if testing.Short() {
		to = count / 5
	}
	if seeds := os.Getenv("QUIVER_TEST_SEEDS"); seeds != "" {
		if _, err := fmt.Sscanf(seeds, "%d:%d", &from, &to); err != nil {
			t.Fatalf("QUIVER_TEST_SEEDS=%s is not from:to: %v", seeds, err)
		}
	}
	for seed := from; seed < to; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			test(t, seed)
		})
	}
}

// TestRandomTrees gives each layout other data of the same shape, which mostly
// reuses the kernel.
func TestRandomTrees(t *testing.T) {
	eachSeed(t, 80, func(t *testing.T, seed uint64) {
		const draws = 12
		tree, layouts, checked := oracle.Generate(seed, 12), layoutsOf(seed), 0
		for variant := uint64(0); variant < draws && checked < len(layouts); variant++ {
			c, defined := tree.Draw(variant)
			if !defined || len(c.Want.Rows) == 0 && checked > 0 {
				continue
			}
			layout := layouts[(int(seed)+checked)%len(layouts)]
			if err := tree.Check(c, layout.leaf); err != nil {
				t.Fatalf("%s, variant %d, %v", layout.name, variant, err)
			}
			checked++
		}
		if checked == 0 {
			t.Skip("every draw overflows")
		}
	})
}

// TestRandomLargeTrees has enough rows for morsels, growing hash tables and parallel sorts.
func TestRandomLargeTrees(t *testing.T) {
	eachSeed(t, 16, func(t *testing.T, seed uint64) {
		rows := []int{3000, 40_000, 5000, 70_000, 3000, 40_000, 20_000, 200_000}[seed%8]
		tree := oracle.Generate(seed, rows)
		c, defined := tree.Draw(0)
		if !defined {
			t.Skip("the draw overflows, or has too many matches")
		}
		layout := layoutsOf(seed)[seed%3]
		if err := tree.Check(c, layout.leaf); err != nil {
			t.Fatalf("%s, %v", layout.name, err)
		}
	})
}

// TestRandomStreamedTrees reads a few rows at a time, so that each operator is cut into
// batches, and each batch has other statistics.
func TestRandomStreamedTrees(t *testing.T) {
	t.Run("a filter of a filter", func(t *testing.T) { checkStreamed(t, 600) })
	eachSeed(t, 16, checkStreamed)
}

func checkStreamed(t *testing.T, seed uint64) {
	tree := oracle.Generate(seed, 40)
	c, defined := tree.Draw(0)
	if !defined {
		t.Skip("the draw overflows")
	}
	leaf := oracle.Filed(int(3 + seed%5))
	if seed%3 == 0 {
		leaf = oracle.Read(7)
	}
	ctx := query.WithBatchSize(t.Context(), query.Size{Rows: int64(1 + seed%11), Bytes: 16})
	if err := tree.CheckContext(ctx, c, leaf); err != nil {
		t.Fatal(err)
	}
}

// TestRandomTreesGenerateCode needs no compiler, so it takes many more trees through the planner.
func TestRandomTreesGenerateCode(t *testing.T) {
	eachSeed(t, 1500, func(t *testing.T, seed uint64) {
		tree := oracle.Generate(seed, 12)
		c, _ := tree.Draw(0)
		leaf := layoutsOf(seed)[0].leaf
		if seed%3 == 1 && !strings.Contains(tree.String(), "Limit(") { // under which a file is streamed, and kernels run
			leaf = oracle.Filed(5)
		}
		if _, err := tree.Frame(c, leaf).Explain(frame.StageCPP); err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, tree)
		}
	})
}
