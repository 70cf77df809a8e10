package column

import (
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/bitutil"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// indexed is Arrow's dictionary encoding: a row holds an index into the entries
// of its chunk's dictionary. The validity of a chunk covers NULL entries too.
type indexed struct {
	checked bool // the indices are known to be valid, and every entry counts as used
	index   indexType
	// entries has a chunk for each different dictionary that is not empty.
	entries *Column
	// used is entries with NULL for those that no row refers to. measure sets it.
	used *Column

	numbers map[arrow.ArrayData]int // of the dictionaries that cut has seen
	latest  arrow.ArrayData
}

// noDictionary is the dictionary number of a chunk whose dictionary is empty.
const noDictionary = -1

func newIndexed(dt *arrow.DictionaryType) *indexed {
	return &indexed{
		index:   indexTypes[dt.IndexType.ID()],
		entries: newColumn(TypeOf(dt.ValueType), formOf(dt.ValueType)),
		numbers: map[arrow.ArrayData]int{},
	}
}

// indexType is one of the integer types, as the indices of a dictionary.
type indexType struct {
	rep scalar.Rep
	// at returns an index, which is huge if it is negative.
	at func(ch *chunk, i int) uint64
	// mark notes the entries that rows refer to. It returns the first row whose
	// index is out of range, or -1.
	mark func(ch *chunk, used []bool) int
}

var indexTypes = map[arrow.Type]indexType{
	arrow.INT8: indexOf[int8](scalar.RepI8), arrow.UINT8: indexOf[uint8](scalar.RepU8),
	arrow.INT16: indexOf[int16](scalar.RepI16), arrow.UINT16: indexOf[uint16](scalar.RepU16),
	arrow.INT32: indexOf[int32](scalar.RepI32), arrow.UINT32: indexOf[uint32](scalar.RepU32),
	arrow.INT64: indexOf[int64](scalar.RepI64), arrow.UINT64: indexOf[uint64](scalar.RepU64),
}

func indexOf[T integer](rep scalar.Rep) indexType {
	return indexType{rep, indexAt[T], markUsed[T]}
}

func indexAt[T integer](ch *chunk, i int) uint64 {
	return uint64(at[T](ch.values, i, int(unsafe.Sizeof(T(0)))))
}

func markUsed[T integer](ch *chunk, used []bool) int {
	if ch.validity == nil {
		for i, index := range unsafe.Slice((*T)(unsafe.Pointer(&ch.values[0])), ch.rows) {
			if uint64(index) >= uint64(len(used)) {
				return i
			}
			used[index] = true
		}
		return -1
	}
	for i := range ch.rows {
		if !ch.valid(i) {
			continue
		}
		index := indexAt[T](ch, i)
		if index >= uint64(len(used)) {
			return i
		}
		used[index] = true
	}
	return -1
}

func (f *indexed) stride() int { return f.index.rep.Size() }

func (f *indexed) cut(ch *chunk, a *arrayBuffers) {
	if ch.values = a.slots("index", ch.rows, f.stride()); a.err != nil {
		return
	}
	if ch.dictionary, a.err = f.number(a.data); a.err != nil || ch.dictionary == noDictionary {
		return
	}
	entries := &f.entries.chunks[ch.dictionary]
	if ch.extent = entries.rows; entries.validity == nil {
		return
	}
	validity := make([]byte, (ch.firstBit+ch.rows+7)>>3)
	for i := range ch.rows {
		// An index out of range stays valid, for measure to refuse.
		if index := f.index.at(ch, i); ch.valid(i) && (index >= uint64(entries.rows) || entries.valid(int(index))) {
			bitutil.SetBit(validity, ch.firstBit+i)
		}
	}
	ch.validity = validity
}

// number finds the dictionary of an array among the entries, or adds it.
func (f *indexed) number(data arrow.ArrayData) (int, error) {
	dictionary := data.Dictionary()
	switch want := data.DataType().(*arrow.DictionaryType).ValueType; {
	case isMissing(dictionary):
		return 0, errors.New("it has no dictionary")
	case !arrow.TypeEqual(dictionary.DataType(), want):
		return 0, fmt.Errorf("its dictionary has type %s, not %s", dictionary.DataType(), want)
	case dictionary.Len() <= 0:
		return noDictionary, nil
	}
	if n, ok := f.numbers[dictionary]; ok {
		return n, nil
	}
	if f.latest == nil || !sameMemory(f.latest, dictionary) {
		if err := f.entries.appendArray(dictionary, dictionary.Len()); err != nil {
			return 0, fmt.Errorf("its dictionary: %w", err)
		}
	}
	f.latest, f.numbers[dictionary] = dictionary, len(f.entries.chunks)-1
	return len(f.entries.chunks) - 1, nil
}

func (f *indexed) read(ch *chunk, i int) (uint64, []byte) {
	return f.entries.form.read(&f.entries.chunks[ch.dictionary], int(f.index.at(ch, i)))
}

// view treats unused entries as NULLs, since info does not describe them.
func (f *indexed) view(info scalar.Info) string {
	entries := f.entries.form.view(info.WithNullable(info.Nullable || f.used == nil || f.used.nulls > 0))
	return fmt.Sprintf("qv::Indexed<%s, %s, %t>", f.index.rep, entries, info.Nullable)
}

func (f *indexed) measure(c *Column, s *Stats) error {
	marks := make([][]bool, len(f.entries.chunks))
	for n := range marks {
		marks[n] = slices.Repeat([]bool{f.checked}, f.entries.chunks[n].rows)
	}
	for first, ch := range c.eachChunk() {
		if f.checked {
			break
		}
		var used []bool
		if ch.dictionary != noDictionary {
			used = marks[ch.dictionary]
		}
		if i := f.index.mark(ch, used); i >= 0 {
			var index any = f.index.at(ch, i)
			if f.index.rep <= scalar.RepI64 {
				index = int64(f.index.at(ch, i))
			}
			return badRow(first+int64(i), "the index %d, into a dictionary of %d entries", index, len(used))
		}
	}
	f.used = f.entries.masked(marks)
	stats, err := f.used.Stats()
	if err == nil && c.Type.Kind.IsText() && f.used.nulls > f.entries.nulls {
		_, err = f.entries.Stats() // the slot of a NULL can lead a kernel to any entry
	}
	if bad := (*rowError)(nil); errors.As(err, &bad) {
		return f.blame(c, bad)
	}
	s.Info.Min, s.Info.Max = stats.Info.Min, stats.Info.Max
	if c.hasOrder() {
		c.measureOrder(s)
	}
	return err
}

// masked returns c with NULL in the rows that are not marked, which include its own NULLs.
func (c *Column) masked(marks [][]bool) *Column {
	masked := newColumn(c.Type, c.form)
	for n, ch := range c.chunks {
		ch.validity = make([]byte, (ch.firstBit+ch.rows+7)>>3)
		for i, marked := range marks[n] {
			if marked {
				bitutil.SetBit(ch.validity, ch.firstBit+i)
			}
		}
		masked.appendChunk(ch)
	}
	return masked
}

// blame restates the error of an entry for the first row that refers to it, or
// else for the first that has its dictionary.
func (f *indexed) blame(c *Column, bad *rowError) error {
	n, entry := 0, bad.row
	for ; entry >= int64(f.entries.chunks[n].rows); n++ {
		entry -= int64(f.entries.chunks[n].rows)
	}
	var firsts []int64
	blamed := func(row int64) error { return badRow(row, "a dictionary whose entry %d has %s", entry, bad.problem) }
	for first, ch := range c.eachChunk() {
		if ch.dictionary != n {
			continue
		}
		for i := range ch.rows {
			if ch.valid(i) && f.index.at(ch, i) == uint64(entry) {
				return blamed(first + int64(i))
			}
		}
		firsts = append(firsts, first)
	}
	return blamed(slices.Min(firsts))
}
