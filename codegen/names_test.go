package codegen

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"
)

func TestSanitize(t *testing.T) {
	for name, want := range map[string]string{
		"price":          "price",
		"orderDate":      "order_date",
		"NULL":           "null",
		"unit price ($)": "unit_price",
		"__reserved__":   "reserved",
		"2nd":            "v2nd",
		"Σx":             "x",
		"名前":             "v",
		"":               "v",
		"a*/ b;\n#c\\":   "a_b_c",
	} {
		assert.Equal(t, want, sanitize(name), name)
	}
}

func TestFreshAvoidsTakenNames(t *testing.T) {
	n := newNames()
	var got []string
	for _, hint := range []string{"x", "X", "x_2", "y_2", "y", "y", "class", "run", "qv_export"} {
		got = append(got, n.fresh(hint))
	}
	assert.Equal(t, []string{"x", "x_2", "x_2_2", "y_2", "y", "y_3", "class_2", "run_2", "vqv_export"}, got)
}

func TestFreshNamesAreDistinctIdentifiers(t *testing.T) {
	hints := rapid.SliceOf(rapid.OneOf(rapid.String(), rapid.StringMatching(`(x|int|qv|p)(_[23]){0,2}`)))
	rapid.Check(t, func(t *rapid.T) {
		n, seen := newNames(), map[string]bool{}
		for _, hint := range hints.Draw(t, "hints") {
			name := n.fresh(hint)
			assert.Regexp(t, `^[a-z][a-z0-9]*(_[a-z0-9]+)*$`, name)
			assert.False(t, seen[name] || reserved[name], name)
			seen[name] = true
		}
	})
}
