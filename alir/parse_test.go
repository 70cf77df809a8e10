package alir_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/alir"
)

// faultInputs comes before each faulty program, which so starts on line 3.
const faultInputs = `input A(x int64, y int64, v float64) as sorted(x) sorted(y)
input B(y int64, s string) as hash(y)
`

var faults = []struct{ text, message string }{
	{"(1 @ 2)", "line 3, column 4: unexpected '@'"},
	{`("\q")`, `line 3, column 2: the string "\q" has a bad escape`},
	{"(1, 2", `line 3, column 6: expected ",", but found the end of the line`},
	{"", "line 2, column 1: the program emits no rows"},
	{"x + 1", `line 3, column 1: expected a statement, but found "x"`},
	{"for x ∈ A.x\n(x)", `line 4, column 1: expected an indented block, but found "("`},
	{"for x ∈ A.x\n    (x)\n  (x)", "line 5, column 3: this line belongs to no block; check its indentation"},
	{"input A(x int64)\n(1)", `line 3, column 7: "A" cannot name a new relation`},
	{"input C\n(1)", "line 3, column 7: there is no relation C, and its attributes are not declared"},
	{"input C(x int)\n(1)", `line 3, column 11: expected a type, but found "int"`},
	{"input C(x decimal(40, 2))\n(1)", "line 3, column 11: a decimal has at most 38 digits, including those after the point"},
	{"input C(x int64, x int64)\n(1)", `line 3, column 7: "x" cannot name another attribute`},
	{"input C(x int64) as heap(x)\n(1)", "line 3, column 21: there is no layer heap"},
	{"input C(x string) as dense(x)\n(1)", "line 3, column 7: a dense layer needs one integer key that is never NULL and has a range within int64, but x is not one integer"},
	{"input C(x int64, y int64) as sorted(x) hash(y)\n(1)", "line 3, column 7: a hash layer cannot lie below another level"},
	{"input C(x int64) as sorted(x) limit 1\n(1)", "line 3, column 7: a limit cannot be negative, nor go with levels"},
	{"output(x) as order(y)\n(1)", "line 3, column 1: there is no attribute y to order by"},
	{"for row ∈ A.x\n  (1)", `line 3, column 5: expected a name, but found "row"`},
	{"for x ∈ C.x\n  (x)", "line 3, column 9: unknown relation C"},
	{"for y ∈ A.y\n  (y)", "line 3, column 1: A.y is out of order: the next level of A is x"},
	{"for s ∈ B.s\n  (s)", "line 3, column 9: s is not a level of B; describe one, as in `input B as sorted(s)`"},
	{"for () ∈ A.()\n  (1)", "line 3, column 10: A.() names no level"},
	{"for x ∈ A.x\n  for x ∈ A.y\n    (x)", `line 4, column 3: "x" cannot name a new variable`},
	{"for (x, y) ∈ A.x\n  (x)", "line 3, column 1: A.x has 1 parts, but the loop has 2 variables"},
	{"for x ∈ A\n  (x)", "line 3, column 1: a loop is named dups just when it is over whole relations"},
	{"for dups ∈ A × B.y\n  (1)", "line 3, column 1: B.y is a level, but the loop is over duplicates"},
	{"for dups ∈ A ∩ ¬B\n  (1)", "line 3, column 1: a loop over duplicates has no complement"},
	{"for x ∈ A.x ∩ A.row\n  (x)", "line 3, column 1: one loop cannot move A both as A.x and as A.row"},
	{"for x ∈ A.x ∩ {\"a\"}\n  (x)", "line 3, column 1: {?} has type string, which does not match int64"},
	{"for x ∈ (A.x ∪ ∅) ∩ B.y\n  (x)", "line 3, column 1: ∪ ∅ must end the domain, or follow a single relation in a loop over duplicates"},
	{"for x ∈ A.x({1})\n  (x)", "line 3, column 13: an index-only input must be a level, such as R.a"},
	{"for x ∈ A.x ∩ ¬(B.y + B.y)\n  (x)", "line 3, column 1: invalid domain: cannot complement B.y + B.y, which is not known to be a set"},
	{"for x ∈ A.x ∩ {(a, b) | a < b}\n  (x)", "line 3, column 16: the predicate has 2 variables, but the loop has 1"},
	{"for x ∈ A.x ∩ {x | x + 1}\n  (x)", "line 3, column 1: a condition must be a bool, but has type int64"},
	{"for y ∈ B.y ∩ {y | y ∈? A}\n  (y)", "line 3, column 1: the first level of A cannot screen a key of 1 parts"},
	{"for x ∈ A.x\n  (A.v)", "line 4, column 4: A.v is read before a loop has chosen its value"},
	{"for x ∈ A.x\n  (z)", "line 4, column 4: unknown variable z"},
	{"for x ∈ A.x\n  (x + \"a\")", "line 4, column 6: + needs numbers, but has int64 and string"},
	{"(nothing(1))", "line 3, column 2: there is no function nothing"},
	{"(1)\n(1, 2)", "line 4, column 1: 2 values are given for 1 attributes"},
	{"(1)\n(\"a\")", "line 4, column 1: column0 is given both int64 and string"},
	{"let T(n) :=\n  (1)\n(2)", `line 5, column 1: expected "in", but found "("`},
	{"let A(n) :=\n  (1)\nin\n(2)", `line 3, column 1: "A" cannot name a new relation`},
	{"let T(n) :=\n  A[].n += 1\nin\n(2)", "line 4, column 3: A can be updated only directly within its own let"},
	{"let T(n) :=\n  T[].n *= 2\nin\n(2)", `line 4, column 9: expected a reducer, such as =, +=, min= or max=, but found "*"`},
	{"let T(k, n) :=\n  T[1, 2].n += 1\nin\n(2)", "line 3, column 1: the key of T is k, but 2 values are given for 1 attributes"},
	{"let T(n) :=\n  T[].n += \"a\"\nin\n(2)", "line 3, column 1: sum needs a number, but has string"},
	{"let T(n) :=\n  T[].n += 1\n  T[].n max= 1\nin\n(2)", "line 3, column 1: n is updated both by += and by max="},
	{"let T(n) :=\n  T[].n += 1\n  (1)\nin\n(2)", "line 3, column 1: a relation that is updated must be unique, and can have no emitted rows, limit or windows"},
	{"let T(n) :=\n  T[].n argmin= 1\nin\n(2)", "line 3, column 1: argmin needs a rank, after `at`"},
	{"let T(n) :=\n  T[].n += 1 at 2\nin\n(2)", "line 3, column 1: sum takes no rank"},
	{"let T(n) :=\n  T[].n enlist= 1 at \"a\"\nin\n(2)", "line 3, column 1: enlist needs an int64 for a rank, but has string"},
	{"let T(n) :=\n  T[].n merge= 1\nin\n(2)", "line 3, column 1: merge needs moments, but has int64"},
	{"let T(a, n) as window(n += b over(rows 0, rows 0)) :=\n  (1)\nin\n(2)", "line 3, column 1: a window reads b, which is no emitted attribute"},
	{"let T(a, n) as window(partition(n), n end over(rows 0, rows 0)) :=\n  (1)\nin\n(2)", "line 3, column 1: a window reads n, which is no emitted attribute"},
	{"let T(n, a) as window(n end over(rows 0, rows 0)) :=\n  (1)\nin\n(2)", "line 3, column 1: n is out of place: windows compute the last attributes, in order"},
	{"let T(a, n) as window(m end over(rows 0, rows 0)) :=\n  (1)\nin\n(2)", "line 3, column 1: m is out of place: windows compute the last attributes, in order"},
	{"let T(a, n) as window(n += a over(days 1, rows 0)) :=\n  (1)\nin\n(2)", `line 3, column 35: expected unbounded, rows, groups or value, but found "days"`},
	{"let T(a, n) as window(n += a over(value a, rows 0)) :=\n  (1)\nin\n(2)", "line 3, column 1: a is no number in the unit of the window's last key"},
	{"let T(a, n) as window(n last= a over(rows 0, rows 0)) :=\n  (1)\nin\n(2)", "line 3, column 1: last needs a rank, after `at`"},
	{"let T(a, n) as window(n end over(rows 0, rows 0)) limit 1 :=\n  (1)\nin\n(2)", "line 3, column 1: windows cannot go with levels, an order or a limit"},
	{"for x ∈ A.x" + strings.Repeat("|{1}", 300), "line 3, column 1033: a domain has at most 256 parts; store some with a let"},
	{strings.Repeat("(", 600), "line 3, column 502: nesting is deeper than 500"},
}

func TestFaults(t *testing.T) {
	for _, fault := range faults {
		_, err := alir.Parse(faultInputs+fault.text, alir.Catalog{})
		var located *alir.Error
		assert.ErrorAs(t, err, &located, fault.text)
		assert.EqualError(t, err, fault.message, fault.text)
	}
}

func TestCatalogSuppliesTheInputsThatAreRead(t *testing.T) {
	known, err := alir.Parse(faultInputs+"(1)", alir.Catalog{})
	require.NoError(t, err)
	catalog := alir.Catalog{Inputs: known.Inputs}
	for text, inputs := range map[string]string{
		"for y ∈ B.y\n  (y)":                         "input B(y int64, s string) as hash(y)\n",
		"input B(y) as btree(y)\nfor y ∈ B.y\n  (y)": "input B(y int64) as btree(y)\n",
	} {
		program, err := alir.Parse(text, catalog)
		require.NoError(t, err)
		assert.Equal(t, inputs+"output(y)\n\nfor y ∈ B.y\n  (y)\n", program.String())
	}
	_, err = alir.Parse("input B(y string)\n(1)", catalog)
	assert.EqualError(t, err, "line 1, column 9: B.y has type int64")
}

func TestReferenceSamples(t *testing.T) {
	page, err := os.ReadFile("../docs/alir.md")
	require.NoError(t, err)
	samples := regexp.MustCompile("(?s)```alir\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	require.NotEmpty(t, samples)
	for _, sample := range samples {
		printed := reprint(t, sample[1])
		assert.Equal(t, printed, reprint(t, printed))
	}
}

// FuzzParse checks that Parse ends without a panic, and reads what it prints.
func FuzzParse(f *testing.F) {
	for _, archive := range goldenFiles(f) {
		for _, file := range archive.Files {
			f.Add(string(file.Data))
		}
	}
	for _, fault := range faults {
		f.Add(faultInputs + fault.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		program, err := alir.Parse(text, alir.Catalog{})
		if err != nil {
			var located *alir.Error
			require.ErrorAs(t, err, &located)
			require.Positive(t, located.Line, err)
			return
		}
		reprint(t, program.String())
	})
}
