package plan_test

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/quiver-frame/quiver/frame"
)

var update = flag.Bool("update", false, "rewrite the golden files")

var estimate = regexp.MustCompile(`  ~\S+ rows?`)

// planCase is a chain, and what its plan and ALIR must show. The golden file of
// its test holds both in full. No case needs a compiler.
type planCase struct {
	name  string
	chain *frame.Frame
	has   []string // regular expressions; the rule that must fire
	lacks []string // for a near miss, the rule that must not
}

func check(t *testing.T, cases []planCase) {
	var archive txtar.Archive
	for _, c := range cases {
		var both string
		for _, stage := range []frame.Stage{frame.StagePlan, frame.StageALIR} {
			text, err := c.chain.Explain(stage)
			require.NoError(t, err, c.name)
			archive.Files = append(archive.Files, txtar.File{Name: c.name + ": " + string(stage), Data: []byte(text)})
			both += estimate.ReplaceAllString(text, "")
		}
		for _, pattern := range c.has {
			assert.Regexp(t, pattern, both, c.name)
		}
		for _, pattern := range c.lacks {
			assert.NotRegexp(t, pattern, both, c.name)
		}
	}
	path := filepath.Join("testdata", t.Name()[len("Test"):]+".txtar")
	if *update {
		require.NoError(t, os.WriteFile(path, txtar.Format(&archive), 0o600))
	}
	want, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, string(want), string(txtar.Format(&archive)), "run go test ./plan -update to accept")
}

func rows[T any](n int, row func(i int64) T) *frame.Frame {
	list := make([]T, n)
	for i := range list {
		list[i] = row(int64(i))
	}
	return frame.FromStructs(list)
}

// scattered is a permutation of the integers below n, for n not divisible by 7919.
func scattered(i, n int64) int64 { return i * 7919 % n }

type order struct {
	ID       int64 `quiver:"id"`       // consecutive
	Customer int64 `quiver:"customer"` // repeated, in no order
	Total    int64 `quiver:"total"`    // includes 0
	Day      int64 `quiver:"day"`      // sorted, in long runs
}

type customer struct {
	Key    int64  `quiver:"key"`    // unique and dense, in no order
	Token  int64  `quiver:"token"`  // unique, spread over 60 bits
	Region string `quiver:"region"` // short
	Name   string `quiver:"name"`   // long
}

type item struct {
	Order int64 `quiver:"order"` // sorted, repeated
	Units int64 `quiver:"units"`
}

type edge struct {
	From int64 `quiver:"from"`
	To   int64 `quiver:"to"`
}

var (
	col = frame.Col

	orders    = rows(4000, func(i int64) order { return order{i, scattered(i, 100), scattered(i, 500), i / 100} })
	items     = rows(20000, func(i int64) item { return item{i / 5, scattered(i, 9)} })
	edges     = rows(3000, func(i int64) edge { return edge{scattered(i, 100), scattered(i, 97)} })
	customers = rows(100, func(i int64) customer {
		return customer{scattered(i, 100), scattered(i, 100) << 53, []string{"EU", "US", "JP"}[i%3], "customer " + string(rune('A'+i%26))}
	})
	byCustomer = frame.Match("customer", "key")
)

func edgeAs(from, to string) *frame.Frame {
	return edges.Select(col("from").As(from), col("to").As(to))
}
