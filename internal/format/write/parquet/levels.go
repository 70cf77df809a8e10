package parquet

import (
	"errors"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"

	"github.com/quiver-frame/quiver/internal/format/write/plain"
)

// shredded is a leaf's part of a column: a pair of levels for each value, NULL or
// empty list, and the values.
type shredded struct {
	definitions, repetitions []uint8 // the second is empty outside lists
	values
}

// step is an array on the way from a column to a leaf.
type step struct {
	array    arrow.Array
	list     array.ListLike // if it is one
	nulls    bool           // may occur
	required bool
	// The levels of a row that is NULL, and of each row after the first of a span.
	definition, repetition uint8
}

// shredder adds one array.
type shredder struct {
	*shredded
	leaf     *leaf
	from, to int // rows of the leaf's array whose values are yet to be added
	values   arrow.Array
	err      error
}

func (s *shredded) add(l *leaf, a arrow.Array) error {
	var steps []step
	next, inMap := step{array: a}, false
	for depth := 0; ; depth++ {
		if extension, ok := next.array.(array.ExtensionArray); ok {
			next.array = extension.Storage()
		}
		next.list, _ = next.array.(array.ListLike)
		next.nulls = plain.MayHaveNulls(next.array) || next.array.DataType().ID() == arrow.NULL
		if steps = append(steps, next); depth == len(l.fields) {
			break
		}
		if !next.required {
			next.definition++
		}
		if next.list != nil {
			_, inMap = next.array.(*array.Map)
			next = step{array: next.list.ListValues(), required: inMap, definition: next.definition + 1, repetition: next.repetition + 1}
		} else {
			field := l.fields[depth]
			next.array, next.required, inMap = next.array.(*array.Struct).Field(field), inMap && field == 0, false
		}
	}
	w := shredder{shredded: s, leaf: l, values: next.array}
	w.rows(steps, 0, a.Len(), 0)
	w.flush()
	return w.err
}

// rows adds a span of the first step, whose first row has the given repetition level.
func (s *shredder) rows(steps []step, from, to int, repetition uint8) {
	here := &steps[0]
	for from < to {
		end, valid := to, true
		if here.nulls {
			end, valid = run(here.array, from, to)
		}
		switch {
		case !valid && here.required:
			s.err = errors.New("a map has a NULL key")
		case !valid:
			s.levels(end-from, here.definition, repetition, here.repetition)
		case len(steps) == 1:
			s.levels(end-from, s.leaf.definition, repetition, here.repetition)
			if from != s.to {
				s.flush()
				s.from = from
			}
			s.to = end
		case here.list == nil:
			s.rows(steps[1:], from, end, repetition)
		default:
			for row := from; row < end; row, repetition = row+1, here.repetition {
				if start, stop := here.list.ValueOffsets(row); start < stop {
					s.rows(steps[1:], int(start), int(stop), repetition)
				} else {
					s.levels(1, steps[1].definition-1, repetition, 0)
				}
			}
		}
		from, repetition = end, here.repetition
	}
}

func (s *shredder) flush() {
	if s.from < s.to && s.err == nil {
		s.err = s.leaf.add(&s.shredded.values, s.values, s.from, s.to)
	}
}

// run finds the end of the rows that are, like the first, all valid or all NULL.
func run(a arrow.Array, from, to int) (end int, valid bool) {
	bitmap, offset := a.NullBitmapBytes(), a.Data().Offset()
	if len(bitmap) == 0 { // the type null
		return to, false
	}
	valid = bitutil.BitIsSet(bitmap, offset+from)
	for end = from + 1; end < to && bitutil.BitIsSet(bitmap, offset+end) == valid; {
		end++
	}
	return end, valid
}

func (s *shredder) levels(n int, definition, firstRepetition, repetition uint8) {
	fill(extend(&s.definitions, n), definition)
	if s.leaf.repetition > 0 {
		levels := extend(&s.repetitions, n)
		fill(levels, repetition)
		levels[0] = firstRepetition
	}
}

func fill(levels []uint8, level uint8) {
	done := min(len(levels), 16)
	for i := range done {
		levels[i] = level
	}
	for ; done < len(levels); done *= 2 {
		copy(levels[done:], levels[:done])
	}
}
