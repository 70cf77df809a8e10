package column

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

const sampleRows = 1024

// Sample describes some rows from all over a column, always the same ones.
type Sample struct {
	Rows int
	// Numbers holds the stored integers or floats in ascending order, without NULLs.
	Numbers []float64
	// Agreement is the chance that two rows have one value. It is 0 if it is too small to show.
	Agreement float64
}

// Sample draws the sample on first use. Stats must have succeeded.
func (c *Column) Sample() Sample { return c.sample() }

func (c *Column) drawSample() Sample {
	s := Sample{Rows: int(min(c.Rows, sampleRows))}
	if kind := c.Type.Kind; s.Rows < 2 || kind == scalar.Null || kind.IsCarried() || kind >= scalar.Moments {
		return s
	}
	rep, step, drawn := c.Type.Rep(), c.Rows/int64(s.Rows), int64(0)
	row := func() int64 { return drawn*c.Rows/int64(s.Rows) + int64(scramble(uint64(drawn))%uint64(step)) }
	seen, pairs := map[uint64]int{}, 0
	for first, ch := range c.eachChunk() {
		for ; drawn < int64(s.Rows) && row() < first+int64(ch.rows); drawn++ {
			if i := int(row() - first); ch.valid(i) {
				v := c.value(ch, i)
				pairs += seen[v.hash(rep)]
				seen[v.hash(rep)]++
				if rep != scalar.RepStr {
					s.Numbers = append(s.Numbers, v.number(rep))
				}
			}
		}
	}
	slices.Sort(s.Numbers)
	if pairs >= 8 {
		s.Agreement = 2 * float64(pairs) / float64(s.Rows*(s.Rows-1))
	}
	return s
}

func (v value) number(rep scalar.Rep) float64 {
	switch rep {
	case scalar.RepI128:
		return v.decimal().ToFloat64(0)
	case scalar.RepF32, scalar.RepF64:
		return v.float(rep)
	case scalar.RepI8, scalar.RepI16, scalar.RepI32, scalar.RepI64:
		shift := 64 - 8*rep.Size()
		return float64(int64(v.word<<shift) >> shift)
	}
	return float64(v.word)
}
