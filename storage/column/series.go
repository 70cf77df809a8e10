package column

import (
	"math/big"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Series makes the batches of a stream look alike to the planner, so that they share
// a few kernels. A batch gets bounds that also hold for all before it, the estimates
// of the first, and no order or key.
type Series struct {
	Rows int64 // of a typical batch

	first []*Column
	infos []scalar.Info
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
// must be integers between the two.
func (c *Column) Bound(least, most int64) {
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
