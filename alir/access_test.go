package alir_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/storage"
)

// An int16 key has a narrow range, and an int64 key without statistics has none.
const accessInputs = `
input S(k int16) as sorted(k)
input T(k int16) as sorted(k)
input H(k int16) as hash(k)
input G(k int16) as hash(k)
input D(k int16) as dense(k)
input B(k int16) as btree(k)
input Own(k int16) as own(k)
input Wide(k int64) as hash(k)
input Nullable(k int16?) as hash(k)
input Text(k string) as hash(k)
`

func parseLoop(domain string) (*alir.Program, error) {
	return alir.Parse(accessInputs+"for k ∈ "+domain+"\n  (k)", alir.Catalog{Layers: []storage.Layer{storage.Custom("own", "")}})
}

func TestIterators(t *testing.T) {
	for domain, want := range map[string]string{
		"H.k":                             "H.k",
		"S.k ∩ T.k":                       "S.k T.k",
		"S.k − T.k":                       "S.k T.k",
		"S.k(T.k)":                        "S.k T.k",
		"S.k ∩ H.k":                       "S.k",
		"H.k ∩ S.k":                       "S.k",
		"H.k ∩ G.k":                       "H.k",
		"H.k − S.k":                       "H.k",
		"S.k ∩ D.k ∩ B.k":                 "S.k",
		"S.k ∪ B.k":                       "S.k B.k",
		"S.k ∪ D.k":                       "S.k D.k",
		"(S.k ∪ T.k) ∩ H.k":               "S.k T.k",
		"(G.k ∪ H.k) ∩ S.k":               "S.k",
		"S.k ∩ Own.k":                     "S.k",
		"{1} ∩ S.k":                       "{?}",
		"{1} ∪ S.k":                       "{?} S.k",
		"(S.k + T.k) ∩ B.k":               "S.k T.k B.k",
		"S.k ∩ {k | k > 1}":               "S.k",
		"H.k ∪ G.k":                       im.UniverseName,
		"{k | 0 < k and k < 9}":           im.UniverseName,
		"¬Wide.k ∩ {k | 0 < k and 9 > k}": im.UniverseName,
	} {
		t.Run(domain, func(t *testing.T) {
			program, err := parseLoop(domain)
			require.NoError(t, err)
			loop, err := alir.NewScope(program.Inputs).Analyze(program.Body[0].(*alir.For))
			require.NoError(t, err)
			var names []string
			for _, in := range loop.Iterators() {
				names = append(names, in.Name)
			}
			assert.Equal(t, want, strings.Join(names, " "))
			assert.NoError(t, im.Legal(loop.Expr))
		})
	}
}

func TestFractionalBoundsKeepAnIntegerKey(t *testing.T) {
	program, err := parseLoop("{k | 0.5 < k and k < 3.5}")
	require.NoError(t, err)
	assert.Equal(t, "int64", program.Output.Attrs[0].Info.String())
}

func TestRefusals(t *testing.T) {
	for domain, reason := range map[string]string{
		"¬S.k":                        "needs an iterator to filter; intersect it with a range",
		"S.k ∪ {k | k > 0}":           "needs an iterator to filter; intersect it with a range",
		"¬S.k ∩ {k | k > 0}":          "intersect it with a range",
		"Wide.k ∪ S.k":                "Wide.k must be iterated together with other inputs, but a hash layer has no order",
		"Nullable.k ∪ S.k":            "only a loop over integers that are never NULL",
		`Text.k ∪ {"a"}`:              "only a loop over integers that are never NULL",
		"S.k + H.k":                   "a hash layer has no order",
		"S.k + {k | 0 < k and k < 9}": "needs an iterator to filter",
	} {
		_, err := parseLoop(domain)
		assert.ErrorIs(t, err, im.ErrIllegal, domain)
		assert.ErrorContains(t, err, reason, domain)
	}
}
