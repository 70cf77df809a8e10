package csv

import (
	"context"
	"hash/crc32"
	"runtime"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// extent is what is remembered of a block, to find it again and to know that it is the same.
type extent struct {
	size, rows, empty int32
	sum               uint32
}

type finding struct {
	extent
	columns []evidence
	dropped bool // a ragged row was skipped
}

// survey checks all rows, in parallel, and gathers the evidence of their types.
func (f *File) survey(ctx context.Context, c *cutter, size int) error {
	blocks := c.blocks(f.dialect, size)
	if start := f.opts.Start; start > 0 {
		blocks = func(yield func(block, error) bool) {
			for b, err := range c.blocks(f.dialect, int(min(start, int64(size)))) {
				if !yield(b, err) {
					return
				}
				if f.partial = c.offset >= start && len(c.ahead) > 0; f.partial {
					return
				}
			}
		}
	}
	f.evidence = make([]evidence, f.width)
	kept, dropped := false, false
	for found, err := range scan.Ordered(blocks, runtime.GOMAXPROCS(0), f.surveyBlock) {
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
		f.extents = append(f.extents, found.extent)
		kept, dropped = kept || found.rows > 0, dropped || found.dropped
		for i, e := range found.columns {
			f.evidence[i].merge(e)
		}
	}
	if dropped && !kept {
		return wrong("RaggedRows", "no row would be left, since none has %d fields separated by %q, as the first has; "+
			"for a title above the header set %s, and for another delimiter %s", f.width, f.delimiter, option("SkipLines"), option("Delimiter"))
	}
	return nil
}

func (f *File) surveyBlock(in block) (finding, error) {
	defer recycle(in.text)
	found := finding{extent{size: int32(len(in.text)), sum: crc32.Checksum(in.text, castagnoli)}, make([]evidence, f.width), false}
	if err := checkText(in.text); err != nil {
		return found, from(in.offset, err)
	}
	b, s := batches.Get().(*batch), surveyors.Get().(*surveyor)
	defer batches.Put(b)
	defer surveyors.Put(s)
	err := b.each(&f.layout, in.text, func() error {
		found.rows += int32(b.rows)
		for position, typ := range f.given {
			s.survey(&found.columns[position], b, position, typ)
		}
		return nil
	})
	found.empty, found.dropped = int32(b.empty), b.dropped
	return found, from(in.offset, err)
}

// surveyor has room for the values that quick functions parse on the way.
type surveyor struct {
	integers [batchCells]int64
	dates    [batchCells]int32
}

var surveyors = sync.Pool{New: func() any { return new(surveyor) }}

// survey adds a column of a batch to its evidence. The user may have given its type.
func (s *surveyor) survey(e *evidence, b *batch, position int, given arrow.DataType) {
	c := b.column(position)
	refuted := formText
	if given == nil {
		refuted |= formCode
	}
	isText := given != nil && given.ID() == arrow.STRING
	for len(c.cells) > 0 && !isText {
		if !b.hasOwnSpellings() || e.formatted.has(formText) {
			if e.common.has(refuted) {
				break
			}
			if c = c.from(s.skipKnown(e, c)); len(c.cells) == 0 {
				return
			}
		}
		first := c.cells[0]
		if value := trim(first.of(c.text)); len(value) > 0 {
			b.observe(e, value)
		} else {
			e.common |= b.noteBlank(first)
		}
		c = c.from(1)
	}
	for i := 0; i < len(c.cells); i += c.step {
		if c.cells[i].start == c.cells[i].end {
			e.common |= b.noteBlank(c.cells[i])
		} else if isText {
			e.common |= formText
		}
	}
}

// noteBlank tells apart the cells that have at most spaces.
func (b *batch) noteBlank(c cell) forms {
	switch {
	case c.start < c.end:
		return noteMarker
	case b.isQuoted(c, b.text):
		return noteQuotedEmpty
	}
	return noteEmpty
}

// skipKnown counts the first values of a column that would add nothing to the evidence.
func (s *surveyor) skipKnown(e *evidence, c column) int {
	switch {
	case e.point.has(formFloat) && e.comma.has(formText):
		return measureFloats(&e.pointDigits, c, '.')
	case e.comma.has(formFloat) && e.point.has(formText):
		return measureFloats(&e.commaDigits, c, ',')
	case e.common.has(formInt):
		return quickIntegers(s.integers[:], c)
	case e.common.has(formLocalTime):
		return quickLocalTimes(s.integers[:], c)
	case e.common.has(formInstant):
		return quickInstants(s.integers[:], c)
	case e.common.has(formDate):
		return quickDates(s.dates[:], c)
	}
	return 0
}
