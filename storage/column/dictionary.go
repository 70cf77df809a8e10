package column

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Dictionary is different texts in ascending order. A text's rank is its code.
type Dictionary struct {
	table  *scalar.Table
	values *Column
}

// dictionaryPadding lets a routine load whole words at the end of the last text.
const dictionaryPadding = 16

func newDictionary(t scalar.Type, sorted []string) *Dictionary {
	start := 8 * (len(sorted) + 2)
	size := start + dictionaryPadding
	for _, v := range sorted {
		size += len(v)
	}
	words := make([]int64, (size+7)/8)
	table := scalar.NewTable("dictionary", words)
	table.Data = table.Data[:size]
	for code, v := range sorted {
		words[code] = int64(start)
		start += copy(table.Data[start:], v)
	}
	words[len(sorted)], words[len(sorted)+1] = int64(start), int64(start)
	return &Dictionary{table, single(t, offsetText{8}, chunk{rows: len(sorted), values: table.Data, bytes: table.Data})}
}

// Len returns the number of texts.
func (d *Dictionary) Len() int { return int(d.values.Rows) }

// Value returns the text that a code stands for. It must not be modified.
func (d *Dictionary) Value(code int) []byte {
	blob := d.table.Data
	return slices.Clip(blob[at[int64](blob, code, 8):at[int64](blob, code+1, 8)])
}

// Info describes the texts.
func (d *Dictionary) Info() scalar.Info {
	stats, _ := d.values.Stats() // the offsets are our own
	return stats.Info
}

// Table returns the texts for a kernel, always as the same pointer: Len+2 int64
// offsets from the table's start, so that the code Len has an empty text, then
// the bytes, then 16 bytes of padding.
func (d *Dictionary) Table() *scalar.Table { return d.table }

// Column returns the texts as a column, in which each one's row is its code.
func (d *Dictionary) Column() *Column { return d.values }

// Recode returns for each code that of the same text in another dictionary, or -1.
func (d *Dictionary) Recode(to *Dictionary) []int32 {
	codes := make([]int32, d.Len())
	other := 0
	for code := range codes {
		v := d.Value(code)
		for other < to.Len() && bytes.Compare(to.Value(other), v) < 0 {
			other++
		}
		if codes[code] = -1; other < to.Len() && bytes.Equal(to.Value(other), v) {
			codes[code] = int32(other)
		}
	}
	return codes
}

// Coded splits a dictionary-encoded text column into one dictionary for all its
// chunks, and an int32 column of codes with the same NULLs. It reports false for
// any other column, and for one whose Stats fail.
//
// The dictionary keeps the entries that no row uses. As in any column, the slot
// of a NULL may hold any number, so a kernel must not look it up unchecked.
func (c *Column) Coded() (codes *Column, dictionary *Dictionary, ok bool) {
	codes, dictionary = c.coded()
	return codes, dictionary, codes != nil
}

func (c *Column) encode() (*Column, *Dictionary) {
	f, ok := c.form.(*indexed)
	if !ok || !c.Type.Kind.IsText() || f.entries.Rows > math.MaxInt32 {
		return nil, nil
	}
	stats, err := c.Stats()
	if err != nil {
		return nil, nil
	}
	sorted, ranks := rankEntries(f.entries)
	dictionary := newDictionary(c.Type, sorted)

	codes := newColumn(scalar.Of(scalar.Int32), f.codeForm(ranks, c.model == nil))
	codes.Rows, codes.chunks, codes.nulls, codes.owner = c.Rows, c.chunks, c.nulls, c

	// Codes are in the order of their texts, so no row need be read again.
	var bounds extent[int32]
	seen, distinct := make([]bool, len(sorted)), int64(0)
	for first, ch := range f.used.eachChunk() {
		for i, code := range ranks[first:][:ch.rows] {
			if ch.valid(i) && !seen[code] {
				bounds.add(code)
				seen[code] = true
				distinct++
			}
		}
	}
	stats.Info = scalar.Info{Type: codes.Type, Nullable: stats.Info.Nullable, Min: big.NewInt(int64(bounds.lo)), Max: big.NewInt(int64(bounds.hi))}
	codes.stats = func() (Stats, error) { return stats, nil }
	codes.distinct = func() int64 { return distinct }
	codes.unique = func() bool { return distinct == c.Rows-c.nulls }
	if c.model != nil {
		codes.distinct, codes.unique = c.distinct, c.unique
	}
	codes.measured.Store(true)
	return codes, dictionary
}

// rankEntries returns the different values of a text column in order, which
// point into it, and the rank of each row among them. A NULL has rank 0.
func rankEntries(entries *Column) (sorted []string, ranks []int32) {
	type text struct {
		value  string
		number int32 // from 1, in the order of first appearance
	}
	var texts []text
	numbers := map[string]int32{}
	ranks = make([]int32, entries.Rows)
	for first, ch := range entries.eachChunk() {
		for i := range ch.rows {
			if !ch.valid(i) {
				continue
			}
			_, b := entries.form.read(ch, i)
			v := unsafe.String(unsafe.SliceData(b), len(b))
			number, known := numbers[v]
			if !known {
				number = int32(len(texts) + 1)
				texts, numbers[v] = append(texts, text{v, number}), number
			}
			ranks[first+int64(i)] = number
		}
	}
	slices.SortFunc(texts, func(a, b text) int { return strings.Compare(a.value, b.value) })
	sorted, byNumber := make([]string, len(texts)), make([]int32, len(texts)+1)
	for rank, t := range texts {
		sorted[rank], byNumber[t.number] = t.value, int32(rank)
	}
	for i, number := range ranks {
		ranks[i] = byNumber[number]
	}
	return sorted, ranks
}

// codeForm returns the form that reads the same indices as the ranks of their entries.
// The batches of a series share a form, so only another column may be its own codes.
func (f *indexed) codeForm(ranks []int32, identity bool) form {
	tables := newColumn(scalar.Of(scalar.Int32), plain{scalar.RepI32, 4})
	for first, ch := range f.entries.eachChunk() {
		table := ranks[first:][:ch.rows]
		for i, rank := range table {
			identity = identity && (int(rank) == i || !ch.valid(i))
		}
		tables.appendChunk(chunk{rows: ch.rows, values: arrow.Int32Traits.CastToBytes(table)})
	}
	if identity {
		return ownCodes{f.index}
	}
	return &indexed{index: f.index, entries: tables, used: tables}
}

// ownCodes is indices that are already the codes.
type ownCodes struct{ index indexType }

func (f ownCodes) stride() int                            { return f.index.rep.Size() }
func (f ownCodes) read(ch *chunk, i int) (uint64, []byte) { return f.index.at(ch, i), nil }
func (f ownCodes) view(scalar.Info) string                { return fmt.Sprintf("qv::Codes<%s>", f.index.rep) }

// measure has nothing to do: codes get their statistics from their texts.
func (ownCodes) measure(*Column, *Stats) error { return nil }
