package parquet

import (
	"fmt"
	"math/bits"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// A builder collects the values of one column chunk in Arrow's layout, for one piece
// after another. It keeps no reference to its arguments.
type builder interface {
	// begin makes room for about so many values and bytes of text.
	begin(count, text int)
	appendValues(v values) error
	// keepAsDictionary makes the values since begin the dictionary.
	keepAsDictionary()
	// appendEntries appends n dictionary entries, checking their indices.
	appendEntries(indices *runs, n int, s *scratch) error
	// finish moves the values apart to make room for the NULLs. There are several
	// arrays only if text that is not nested passes [scan.MaxText].
	finish(p presence, to *loans) ([]arrow.Array, error)
	// release recycles what no array uses.
	release()
}

// Builders reserve this much at most on the footer's word, and beyond it grow as values arrive.
const (
	maxReservedValues = 1 << 22
	maxReservedText   = 1 << 27
	maxReservedRatio  = 32 // of the text to the chunk in the file
)

var errHugeRows = fmt.Errorf("its lists hold more than %d values in one piece, which is the limit", maxPieceValues)

func badIndex(index int32, entries int) error {
	return corrupt("index %d into a dictionary of %d entries", uint32(index), entries)
}

// chunk is a column chunk being read.
type chunk struct {
	*leaf
	pages         pages
	builder       builder
	scratch       scratch
	rows, values  int64 // that are yet to be read
	pagesRead     int
	hasDictionary bool

	// The data page under way.
	page       page
	left       int
	reps, defs runs
	indices    runs
	decoder    decoder // nil for indices
	hasBegun   bool    // on its values, which a page of NULLs may lack
	ahead      []uint8 // repetition levels that are decoded and not yet taken
	aheadRoom  []uint8
}

// entries are the levels of a leaf in some rows, and its arrays.
type entries struct {
	count  int
	reps   []uint8 // nil if the leaf is in no list
	defs   []uint8 // nil if all are the highest
	arrays []arrow.Array
}

func newChunk(f *footer, group *rowGroup, l *leaf) (*chunk, error) {
	meta := &group.chunks[l.index]
	pages, err := newPages(f, meta, l)
	switch {
	case err != nil:
		return nil, err
	case !l.canFill(meta.values, group.rows):
		return nil, corrupt("it has %d values for %d rows", meta.values, group.rows)
	case meta.values/group.rows > maxPieceValues:
		return nil, errHugeRows
	}
	return &chunk{leaf: l, pages: pages, builder: l.newBuilder(l), rows: group.rows, values: meta.values}, nil
}

// read decodes the next rows. The caller recycles their levels.
func (c *chunk) read(file scan.File, rows int, to *loans) (e entries, err error) {
	count := float64(c.values) * float64(rows) / float64(c.rows)
	if c.rep == 0 {
		count = float64(rows)
	}
	text := float64(c.pages.meta.textBytes()) * count / float64(max(c.pages.meta.values, 1))
	// The dictionary passes through the builder first.
	if err = c.nextPage(file); err == nil {
		c.builder.begin(int(min(count, maxReservedValues)), int(min(text, maxReservedText, maxReservedRatio*float64(c.pages.meta.stored))))
		err = c.takeRows(file, &e, rows)
	}
	if err != nil {
		return e, fmt.Errorf("page %d: %w", c.pagesRead-1, err)
	}
	if (c.values == 0) != (c.rows == 0) {
		return e, corrupt("its lists do not make the rows that the footer claims")
	}
	if err := c.checkLevels(&e); err != nil {
		return e, err
	}
	p := e.presence(c.levels)
	e.arrays, err = c.builder.finish(p, to)
	recycle(p.valid)
	if c.rows == 0 {
		c.release()
	}
	return e, err
}

// takeRows knows that a row of lists has ended only when it sees the next, perhaps on another page.
func (c *chunk) takeRows(file scan.File, e *entries, rows int) (err error) {
	for c.values > 0 && (rows > 0 || c.rep > 0) {
		if err := c.nextPage(file); err != nil {
			return err
		}
		n, started := min(c.left, rows), min(c.left, rows)
		if c.rep > 0 {
			if n, started, err = c.takeReps(e, rows); err != nil || n == 0 {
				return err
			}
		}
		if err := c.take(e, n); err != nil {
			return err
		}
		rows, c.rows = rows-started, c.rows-int64(started)
	}
	return nil
}

func (c *chunk) release() {
	c.pages.release()
	c.scratch.release()
	c.builder.release()
	release(&c.aheadRoom)
}

// nextPage moves to a data page that has values left, unless this one has.
func (c *chunk) nextPage(file scan.File) (err error) {
	for c.left == 0 {
		c.pagesRead++
		switch c.page, err = c.pages.next(file); {
		case err != nil:
			return err
		case c.page.isDictionary:
			if err := c.readDictionary(); err != nil {
				return err
			}
		case int64(c.page.count) > c.values:
			return corrupt("the page claims %d values with %d to go", c.page.count, c.values)
		default:
			c.reps, c.defs = newRuns(c.page.reps, uint(bits.Len8(c.rep))), newRuns(c.page.defs, uint(bits.Len8(c.def)))
			c.left, c.decoder, c.hasBegun = c.page.count, nil, false
		}
	}
	return nil
}

func (c *chunk) readDictionary() (err error) {
	if c.hasDictionary || c.values < c.pages.meta.values {
		return corrupt("a dictionary that is not the first page")
	}
	c.hasDictionary = true
	if c.decoder, err = newDecoder(c.leaf, c.page.encoding, c.page.data); err != nil {
		return err
	}
	c.builder.begin(min(c.page.count, len(c.page.data), maxReservedValues), len(c.page.data))
	if err := c.decode(c.page.count); err != nil {
		return err
	}
	c.builder.keepAsDictionary()
	return nil
}

// takeReps takes repetition levels of the page, up to the start of one row too many.
func (c *chunk) takeReps(e *entries, rows int) (n, started int, err error) {
	if len(c.ahead) == 0 {
		c.ahead = resize(&c.aheadRoom, min(c.left, batch))
		if _, err := c.reps.readLevels(c.ahead, c.rep, &c.scratch.int32s); err != nil {
			return 0, 0, err
		}
	}
	for _, rep := range c.ahead {
		starts := int((uint32(rep) - 1) >> 31)
		if started+starts > rows {
			break
		}
		n, started = n+1, started+starts
	}
	if e.count+n > maxPieceValues {
		return 0, 0, errHugeRows
	}
	copy(extend(&e.reps, n), c.ahead)
	c.ahead = c.ahead[n:]
	return n, started, nil
}

// take reads the definition levels and the values of n entries of the page.
func (c *chunk) take(e *entries, n int) (err error) {
	present := n
	if c.def > 0 {
		if present, err = c.takeDefs(e, n); err != nil {
			return err
		}
	}
	if present > 0 {
		if err := c.takeValues(present); err != nil {
			return err
		}
	}
	e.count, c.left, c.values = e.count+n, c.left-n, c.values-int64(n)
	if c.left == 0 && c.decoder != nil && !c.decoder.isSpent() {
		return errLongPage
	}
	return nil
}

func (c *chunk) takeDefs(e *entries, n int) (present int, err error) {
	if present, err = c.defs.skip(int32(c.def), n); err != nil || present == n && e.defs == nil {
		return present, err
	}
	if e.defs == nil {
		fill(extend(&e.defs, e.count), c.def)
	}
	defs := extend(&e.defs, n)
	fill(defs[:present], c.def)
	for defs = defs[present:]; len(defs) > 0; {
		step := min(len(defs), batch)
		more, err := c.defs.readLevels(defs[:step], c.def, &c.scratch.int32s)
		if err != nil {
			return 0, err
		}
		defs, present = defs[step:], present+more
	}
	return present, nil
}

func (c *chunk) takeValues(n int) (err error) {
	if !c.hasBegun {
		switch data := c.page.data; {
		case !isCoded(c.page.encoding):
			if c.decoder, err = newDecoder(c.leaf, c.page.encoding, data); err != nil {
				return err
			}
		case len(data) == 0:
			return errShortPage
		case data[0] > 32:
			return corrupt("indices of %d bits", data[0])
		default:
			c.indices = newRuns(data[1:], uint(data[0]))
		}
		c.hasBegun = true
	}
	if c.decoder == nil {
		return c.builder.appendEntries(&c.indices, n, &c.scratch)
	}
	return c.decode(n)
}

func (c *chunk) decode(n int) error {
	for ; n > 0; n -= batch {
		v, err := c.decoder.next(min(n, batch), &c.scratch)
		if err != nil {
			return err
		}
		if err := c.builder.appendValues(v); err != nil {
			return err
		}
	}
	return nil
}
