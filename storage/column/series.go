package column

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Series makes the batches of a stream look alike to the planner, so that they share
// a few kernels. A batch gets bounds that also hold for all before it, the estimates
// of the first, and no order or key.
type Series struct {
	Rows int64 // of a typical batch

	first []*Column
	infos []scalar.Info
	// surprises counts the batches that brought a column its first NULL or long text. Each costs a
	// kernel, so at the second all columns are taken to have both.
	surprises int
}

// Add takes the next batch, which has been measured and is not yet in use. The first
// must not be released before the last.
func (s *Series) Add(batch *Table) {
	batch.typical = s.Rows
	if s.first == nil {
		s.first, s.infos = batch.Columns, make([]scalar.Info, len(batch.Columns))
	}
	for i, c := range batch.Columns {
		own, _ := c.Stats()
		if seen := s.infos[i]; c != s.first[i] && (own.Info.Nullable && !seen.Nullable || own.Info.Min == nil && seen.Min != nil) {
			s.surprises++
			break
		}
	}
	for i, c := range batch.Columns {
		own, _ := c.Stats()
		if s.surprises >= 2 {
			own.Info.Nullable = true
			if c.Type.Kind.IsText() {
				own.Info.Min, own.Info.Max = nil, nil
			}
		}
		if seen := s.infos[i]; c != s.first[i] {
			both := scalar.Either(seen, own.Info)
			own.Info.Nullable, own.Info.Min, own.Info.Max = both.Nullable, both.Min, both.Max
			c.distinct, c.sample = s.first[i].distinct, s.first[i].sample
		}
		s.infos[i], c.model = own.Info, s.first[i]
		c.stats = func() (Stats, error) { return Stats{Info: own.Info, Nulls: own.Nulls}, nil }
		c.unique = func() bool { return false }
	}
}

// Bound spares a column that is about to join a series its measuring. All of its values
// must be integers between the two, or its indices lie within their dictionaries.
func (c *Column) Bound(least, most int64) {
	if f, ok := c.form.(*indexed); ok {
		f.checked = f.entries.nulls == 0
		return
	}
	if !c.Type.Kind.IsCounted() {
		return
	}
	s := Stats{Info: scalar.Any(c.Type, c.nulls > 0), Nulls: c.nulls}
	s.Info.Min, s.Info.Max = big.NewInt(least), big.NewInt(most)
	c.stats = func() (Stats, error) { return s, nil }
	c.measured.Store(true)
}

// Model returns the column from which estimates for c are drawn.
func (c *Column) Model() *Column {
	if c.model != nil {
		return c.model
	}
	return c
}

// TypicalRows is the number of rows to plan for.
func (t *Table) TypicalRows() int64 {
	if t.typical > 0 {
		return t.typical
	}
	return t.Rows
}

// MostRows bounds the rows, alike for most batches of a series.
func (t *Table) MostRows() int64 { return max(t.Rows, 4*t.typical) }

// Look returns all that a kernel for a batch of a series may rely on, apart from row
// numbers. It is empty if no other batch can be like this one.
func (t *Table) Look() string {
	look := fmt.Appendln(nil, t.MostRows(), t.Rows == 0)
	describe := func(c *Column) {
		s, _ := c.Stats()
		look = fmt.Appendln(look, s.Info.Nullable, s.Nulls > 0, s.Info.Min, s.Info.Max, c.Stride(), c.View(s.Info))
	}
	for _, c := range t.Columns {
		if c.Type.Kind.IsCarried() {
			return ""
		}
		describe(c)
		if codes, dictionary, ok := c.Coded(); ok {
			describe(codes)
			look = append(fmt.Appendln(look, len(dictionary.table.Data)), dictionary.table.Data...)
		}
	}
	return string(look)
}

// Successor maps what a kernel reads of one batch to the same of another with the same [Table.Look].
type Successor struct{ Old, New *Table }

// Column returns c itself if it is not of the old batch.
func (s Successor) Column(c *Column) *Column {
	if i := slices.Index(s.Old.Columns, c); i >= 0 {
		return s.New.Columns[i]
	}
	if i := slices.Index(s.Old.Columns, c.owner); i >= 0 {
		codes, _, _ := s.New.Columns[i].Coded()
		return codes
	}
	return c
}

// Table returns t itself if it is not of the old batch, and nil if it has no successor.
func (s Successor) Table(t *Table) *Table {
	if t.typical == 0 {
		return t
	}
	next := &Table{Rows: s.New.Rows, typical: t.typical}
	for _, c := range t.Columns {
		after := s.Column(c)
		if _, counts := c.form.(rowNumbers); after == c && (!counts || c.Rows != next.Rows) {
			return nil
		}
		next.Columns = append(next.Columns, after)
	}
	return next
}
