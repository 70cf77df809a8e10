package im

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A database gives the copies of the values 0, 1, ... in each input.
type database map[string][]int

// passes is the count of a value that a filter lets through.
const passes = -1

// count is the oracle: bag arithmetic, and the rules for filters. With
// supplies set, e has to supply its values, and a filter stands for a set.
func (db database) count(e Expr, value int, supplies bool) int {
	pass := passes
	if supplies {
		pass = 1
	}
	switch e := e.(type) {
	case Input:
		if n := db[e.Name][value]; n == 0 || e.Access == Iterate {
			return n
		}
		return pass
	case Complement:
		if db.count(e.X, value, false) != 0 {
			return 0
		}
		return pass
	case Tagged:
		return db.count(e.X, value, supplies)
	}
	b := e.(Binary)
	supplies = supplies && mayPass(b)
	l, r := db.count(b.Left, value, supplies), db.count(b.Right, value, supplies && b.Op != Difference)
	switch {
	case l != passes && r != passes:
		return [...]int{Union: max(l, r), Intersect: min(l, r), Difference: max(l-r, 0), Sum: l + r, Product: l * r}[b.Op]
	case b.Op == Union || b.Op == Sum:
		return passes
	case b.Op == Difference && r != 0:
		return 0
	case b.Op == Difference || r == passes:
		return l
	default:
		return r
	}
}

func mayPass(e Expr) bool {
	switch e := e.(type) {
	case Input:
		return e.Access == Lookup
	case Tagged:
		return mayPass(e.X)
	case Binary:
		if e.Op == Union || e.Op == Sum {
			return mayPass(e.Left) || mayPass(e.Right)
		}
		return mayPass(e.Left) && (e.Op == Difference || mayPass(e.Right))
	}
	return true
}

// A subject is a legalised machine, ready to run on many databases.
type subject struct {
	expr     Expr
	machine  *Machine
	code     []loopCode
	inputs   []Input
	required []string
	supplies bool
}

func newSubject(t *testing.T, e Expr) *subject {
	m, err := Build(e, 1<<12)
	require.NoError(t, err, e)
	s := &subject{expr: e, required: Required(e), supplies: m.Legal() != nil}
	require.False(t, s.supplies && Legal(e) == nil, "only the form of %s is legal", e)
	for _, c := range m.Cursors {
		if c.Copy == 0 {
			s.inputs = append(s.inputs, c.Input)
		}
	}
	s.machine, err = m.Legalize()
	require.NoError(t, err, e)
	require.NoError(t, s.machine.Legal())
	s.code = generate(s.machine)
	return s
}

// load returns an interpreter over the values 0 to size-1.
func (s *subject) load(db database, size int) *interpreter {
	n := len(s.machine.Cursors)
	in := &interpreter{
		iterators: s.machine.Iterators, fuel: 1 << 20,
		values: make([][]int, n), position: make([]int, n), mark: make([]int, n),
	}
	for i, c := range s.machine.Cursors {
		for value := range size {
			copies := 1
			if c.Input.Name != UniverseName {
				copies = db[c.Input.Name][value]
			}
			for range copies {
				in.values[i] = append(in.values[i], value)
			}
		}
	}
	return in
}

// check compares the machine with the oracle, with galloping off and on.
func (s *subject) check(t *testing.T, db database, size int) {
	want, got := make([]int, size), make([]int, size)
	for value := range want {
		want[value] = db.count(s.expr, value, s.supplies)
	}
	in := s.load(db, size)
	fail := func(problem string) {
		t.Fatalf("%s\ndata %v, galloping %t\n%s", problem, db, in.galloping, s.machine)
	}
	last := 0
	in.body = func(in *interpreter, present Set) {
		if in.current < last || !in.allPresent(present) {
			fail("a value is out of order, or the body sees an absent cursor")
		}
		for _, name := range s.required {
			if db[name][in.current] == 0 {
				fail(name + " is required but absent")
			}
		}
		if tagged, ok := s.expr.(Tagged); ok {
			for _, index := range tagged.Index {
				if s.sees(present, index) != (db[index.Name][in.current] > 0) {
					fail("the body is misled about " + index.Name)
				}
			}
		}
		last = in.current
		got[in.current]++
	}
	for _, in.galloping = range []bool{false, true} {
		last = 0
		clear(got)
		clear(in.position)
		if err := in.run(s.code); err != nil {
			fail(err.Error())
		}
		if !slices.Equal(got, want) {
			fail(fmt.Sprintf("got counts %v, want %v", got, want))
		}
	}
}

func (s *subject) sees(present Set, in Input) bool {
	for c := range present.All() {
		if s.machine.Cursors[c].Input == in {
			return true
		}
	}
	return false
}

// databases yields every database of size values with up to most copies of each.
func (s *subject) databases(size, most int) iter.Seq[database] {
	return func(yield func(database) bool) {
		db := database{}
		for _, in := range s.inputs {
			db[in.Name] = make([]int, size)
		}
		for yield(db) && s.increment(db, most) {
		}
	}
}

func (s *subject) increment(db database, most int) bool {
	for _, in := range s.inputs {
		for value, n := range db[in.Name] {
			if n < most && (n == 0 || !in.shape().single) {
				db[in.Name][value]++
				return true
			}
			db[in.Name][value] = 0
		}
	}
	return false
}

// checkAllCounts tries each combination of counts alone, where cursors run
// out, and then all of them in a row, where cursors move on to other values.
func (s *subject) checkAllCounts(t *testing.T, most int) {
	row, size := database{}, 0
	for db := range s.databases(1, most) {
		s.check(t, db, 1)
		for name, counts := range db {
			row[name] = append(row[name], counts[0])
		}
		size++
	}
	s.check(t, row, size)
}

// trees returns every binary expression with the leaves in the given order.
func trees(leaves []Expr) []Expr {
	if len(leaves) == 1 {
		return leaves
	}
	var all []Expr
	for cut := 1; cut < len(leaves); cut++ {
		for _, left := range trees(leaves[:cut]) {
			for _, right := range trees(leaves[cut:]) {
				for op := range Product + 1 {
					all = append(all, Binary{Op: op, Left: left, Right: right})
				}
			}
		}
	}
	return all
}

func treesOver(leaves ...string) []Expr {
	exprs := make([]Expr, len(leaves))
	for i, leaf := range leaves {
		exprs[i] = parse(leaf)
	}
	return trees(exprs)
}

func TestThreeBagsOfTwoValues(t *testing.T) {
	for _, names := range []string{"A A A", "A A B", "A B A", "A B B", "A B C"} {
		for _, e := range treesOver(strings.Fields(names)...) {
			s := newSubject(t, e)
			for db := range s.databases(2, 2) {
				s.check(t, db, 2)
			}
		}
	}
}

func TestThreeLeavesOfEveryKind(t *testing.T) {
	for _, x := range []string{"A", "S", "P", "¬S", "A(B)"} {
		for _, y := range []string{"A", "B", "S", "T", "Q", "¬T"} {
			for _, z := range []string{"A", "B", "C", "S", "U", "P", "R", "¬S"} {
				for _, e := range treesOver(x, y, z) {
					newSubject(t, e).checkAllCounts(t, 3)
				}
			}
		}
	}
}

func TestIndexOnlyInputs(t *testing.T) {
	for _, names := range []string{"A B C", "A B A", "S T U", "S A P"} {
		for _, e := range treesOver(strings.Fields(names)...) {
			for _, index := range [][]Input{{input('D'), input('Q')}, {input('A')}, {input('T'), input('P')}} {
				newSubject(t, Tagged{X: e, Index: index}).checkAllCounts(t, 2)
			}
		}
	}
}

func TestFourBags(t *testing.T) {
	for _, names := range []string{"A B C D", "A B A C", "A B C A", "A B C B", "A B B A", "A B A B"} {
		for _, e := range treesOver(strings.Fields(names)...) {
			newSubject(t, e).checkAllCounts(t, 3)
		}
	}
}

// randomExpr returns a valid expression with the given number of operands.
func randomExpr(rng *rand.Rand, leaves int, names string) Expr {
	pick := func() Input { return input(rune(names[rng.IntN(len(names))])) }
	var e Expr = pick()
	if leaves > 1 {
		cut := 1 + rng.IntN(leaves-1)
		e = Binary{Op: Op(rng.IntN(5)), Left: randomExpr(rng, cut, names), Right: randomExpr(rng, leaves-cut, names)}
	}
	switch n := rng.IntN(16); {
	case n == 0:
		return Tagged{X: e, Index: []Input{pick()}}
	case n <= 2 && Check(Complement{X: e}) == nil:
		return Complement{X: e}
	}
	return e
}

var alphabets = []string{"ABC", "ABCDEFGH", "ABCSTPQ", "STU", "ASP", "ABCDESTUPQ"}

func TestRandomExpressions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 4000 {
		s := newSubject(t, randomExpr(rng, 4+rng.IntN(5), alphabets[i%len(alphabets)]))
		for range 20 {
			db, size := database{}, 1+rng.IntN(5)
			for _, in := range s.inputs {
				choices := 4
				if in.IsSet {
					choices = 2
				}
				for range size {
					db[in.Name] = append(db[in.Name], rng.IntN(choices))
				}
			}
			s.check(t, db, size)
		}
	}
}

// TestWhatTheBodySees lists each run of the body as the value, then each
// cursor that the body sees, with its position if it is an iterator.
func TestWhatTheBodySees(t *testing.T) {
	db := database{"A": {2, 1, 0}, "B": {2, 0, 1}, "C": {1, 0, 0}, "S": {1, 0, 1}, "P": {1, 0, 1}}
	for text, want := range map[string]string{
		"A + B":       "0:A0 0:A1 0:B0 0:B1 1:A2 2:B2",
		"A ∪ C":       "0:A0C0 0:A1 1:A2",
		"A × B":       "0:A0B0 0:A0B1 0:A1B0 0:A1B1",
		"A × (C + B)": "0:A0C0 0:A0B0 0:A0B1 0:A1C0 0:A1B0 0:A1B1",
		"A × (B − C)": "0:A0B1 0:A1B1",
		"A × S":       "0:A0S0 0:A1S0",
		"A ∩ S":       "0:A0S0",
		"A ∩ P":       "0:A0P 0:A1P",
		"A × P":       "0:A0P 0:A1P",
		"A − S":       "0:A1 1:A2",
		"A − P":       "1:A2",
		"A ∩ ¬S":      "1:A2",
		"B ∩ ¬¬S":     "0:B0 0:B1 2:B2",
		"A(C)":        "0:A0C0 0:A1C0 1:A2",
		"A(P)":        "0:A0P 0:A1P 1:A2",
		"S(A, P)":     "0:S0A0P 2:S1P",
		"(A − C)(C)":  "0:A1C0 1:A2",
		"C(S) ∪ B":    "0:C0S0B0 0:B1 2:B2",
		"¬S":          "1:𝕌1",
	} {
		s := newSubject(t, parse(text))
		in := s.load(db, 3)
		var got []string
		in.body = func(in *interpreter, present Set) {
			row := fmt.Sprint(in.current, ":")
			for c := range present.All() {
				row += s.machine.Cursors[c].Input.Name
				if in.iterators.Has(c) {
					row += fmt.Sprint(in.position[c])
				}
			}
			got = append(got, row)
		}
		require.NoError(t, in.run(s.code))
		assert.Equal(t, want, strings.Join(got, " "), text)
	}
}
