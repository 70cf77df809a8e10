package column

import "github.com/quiver-frame/quiver/internal/scalar"

// LongestSpelled is the length in bytes of the longest text that has [Alphabets].
const LongestSpelled = 16

// Alphabets says which bytes a column's texts have at each place. Byte 0 stands for a text that has ended.
type Alphabets [LongestSpelled][256]bool

// Alphabets reads the column on first use. It is nil unless all values are text that is
// short and has no byte 0, and for a batch of a series. Stats must have succeeded.
func (c *Column) Alphabets() *Alphabets {
	if c.model != nil || c.Type.Rep() != scalar.RepStr {
		return nil
	}
	return c.alphabets()
}

func (c *Column) findAlphabets() *Alphabets {
	a, shortest := new(Alphabets), LongestSpelled
	text, hasOffsets := c.form.(offsetText)
	for _, ch := range c.eachChunk() {
		for i := range ch.rows {
			if !ch.valid(i) {
				continue
			}
			var v []byte
			if hasOffsets {
				v = ch.bytes[offsetAt(ch.values, i, text.width):offsetAt(ch.values, i+1, text.width)]
			} else {
				_, v = c.form.read(ch, i)
			}
			if len(v) > LongestSpelled {
				return nil
			}
			for place, b := range v {
				a[place][b] = true
			}
			shortest = min(shortest, len(v))
		}
	}
	for place := range a {
		if a[place][0] {
			return nil
		}
		a[place][0] = place >= shortest
	}
	return a
}
