package oracle

import (
	"math/rand/v2"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/frame"
)

// Encodings is the seed of a choice, for each column, among the other Arrow
// layouts of its values: views, fixed-size binary, date64 and dictionaries.
// Tables of one shape get the same choice, so that they can share a kernel.
type Encodings uint64

// Whole is [Plain] with encoded columns.
func (e Encodings) Whole(t *Table) *frame.Frame {
	return frame.FromRecord(t.record(e.choose(t), noMargin))
}

// Sliced is [Sliced] with encoded columns.
func (e Encodings) Sliced(t *Table) *frame.Frame {
	return frame.FromRecord(t.record(e.choose(t), oddMargin))
}

// Chunked is [Chunked] with encoded columns.
func (e Encodings) Chunked(t *Table) *frame.Frame { return frame.FromTable(t.chunked(e.choose(t))) }

// encoding builds the arrays of one column.
type encoding struct {
	values arrow.DataType // of the array, or of its dictionary
	build  func(values []Value) arrow.Array
}

func direct(dt arrow.DataType) encoding {
	return encoding{dt, func(values []Value) arrow.Array { return buildArray(dt, values) }}
}

func (t *Table) direct() []encoding {
	encodings := make([]encoding, len(t.Fields))
	for c, f := range t.Fields {
		encodings[c] = direct(f.Type)
	}
	return encodings
}

func (e Encodings) choose(t *Table) []encoding {
	encodings := make([]encoding, len(t.Fields))
	for c, f := range t.Fields {
		d := dice{Rand: rand.New(rand.NewPCG(uint64(e), uint64(len(t.Rows)*len(t.Fields)+c)))}
		values := columnOf(t.Rows, c)
		dt := d.layoutOf(f.Type, values)
		index := pick(d, slices.Concat(signedTypes, unsignedTypes)...)
		if len(values) > 100 && bitsOf(index) < 32 {
			index = signedTypes[2]
		}
		switch roll := d.IntN(10); {
		case roll < 4:
			encodings[c] = untidyDictionaries(index, dt)
		case roll < 6:
			encodings[c] = sortedDictionary(index, dt, values)
		default:
			encodings[c] = direct(dt)
		}
	}
	return encodings
}

// layoutOf returns a type that can hold the values of a column of type t.
func (d dice) layoutOf(t arrow.DataType, values []Value) arrow.DataType {
	roll := d.IntN(10)
	if t.ID() == arrow.DATE32 && roll < 8 {
		return arrow.FixedWidthTypes.Date64
	}
	if familyOf(t) != texts {
		return t
	}
	lengths := map[int]bool{}
	for _, v := range values {
		if v != nil {
			lengths[len(v.(text))] = true
		}
	}
	switch {
	case roll < 3 && len(lengths) <= 1:
		fixed := &arrow.FixedSizeBinaryType{}
		for length := range lengths {
			fixed.ByteWidth = length
		}
		return fixed
	case roll < 5:
		return arrow.BinaryTypes.StringView
	case roll < 6:
		return arrow.BinaryTypes.BinaryView
	}
	return t
}

func dictionaryArray(index arrow.DataType, indices []Value, entries arrow.Array) arrow.Array {
	dt := &arrow.DictionaryType{IndexType: index, ValueType: entries.DataType()}
	return array.NewDictionaryArray(dt, buildArray(index, indices), entries)
}

// untidyDictionaries gives each array a dictionary of its own, which is a slice
// with a NULL, an unused entry and duplicates, or is empty if it can be.
func untidyDictionaries(index, dt arrow.DataType) encoding {
	return encoding{dt, func(values []Value) arrow.Array {
		const cut = 3
		entries, indices := []Value{nil, filler(dt), nil, nil, filler(dt)}, make([]Value, len(values))
		if !slices.ContainsFunc(values, func(v Value) bool { return v != nil }) {
			return dictionaryArray(index, indices, buildArray(dt, nil))
		}
		latest := map[Value]Value{}
		for i, v := range slices.Backward(values) {
			switch {
			case v == nil && i%2 == 0:
				indices[i] = Int(0)
			case v == nil:
			case latest[v] != nil && i%11 != 0:
				indices[i] = latest[v]
			default:
				indices[i] = Int(int64(len(entries) - cut))
				entries, latest[v] = append(entries, v), indices[i]
			}
		}
		return dictionaryArray(index, indices, array.NewSlice(buildArray(dt, entries), cut, int64(len(entries))))
	}}
}

// sortedDictionary gives all arrays one dictionary, whose entries ascend.
func sortedDictionary(index, dt arrow.DataType, column []Value) encoding {
	var entries []Value
	seen := map[Value]bool{nil: true}
	for _, v := range append(column, filler(dt)) {
		if !seen[v] {
			entries, seen[v] = append(entries, v), true
		}
	}
	slices.SortFunc(entries, Compare)
	entries = slices.CompactFunc(entries, func(a, b Value) bool { return Compare(a, b) == 0 })
	dictionary, ranks := buildArray(dt, entries), map[Value]Value{}
	return encoding{dt, func(values []Value) arrow.Array {
		indices := make([]Value, len(values))
		for i, v := range values {
			if indices[i] = ranks[v]; v != nil && indices[i] == nil {
				rank, _ := slices.BinarySearchFunc(entries, v, Compare)
				indices[i] = Int(int64(rank))
				ranks[v] = indices[i]
			}
		}
		return dictionaryArray(index, indices, dictionary)
	}}
}

// viewArray spreads long texts over three buffers. The views of NULLs point nowhere.
func viewArray(dt arrow.DataType, values []Value) arrow.Array {
	views, validity := make([]arrow.ViewHeader, len(values)), make([]byte, (len(values)+7)/8)
	var texts [3][]byte
	for i, v := range values {
		s, valid := v.(text)
		if !valid {
			views[i].SetString("too long to lie in its view")
			views[i].SetIndexOffset(1<<30, -1<<30)
			continue
		}
		validity[i/8] |= 1 << (i % 8)
		if views[i].SetString(string(s)); !views[i].IsInline() {
			views[i].SetIndexOffset(int32(i%3), int32(len(texts[i%3])))
			texts[i%3] = append(texts[i%3], s...)
		}
	}
	var buffers []*memory.Buffer
	for _, b := range append([][]byte{validity, arrow.ViewHeaderTraits.CastToBytes(views)}, texts[:]...) {
		buffers = append(buffers, memory.NewBufferBytes(b))
	}
	return array.MakeFromData(array.NewData(dt, len(values), buffers, nil, array.UnknownNullCount, 0))
}
