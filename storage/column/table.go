package column

import (
	"math/bits"
	"runtime"
	"slices"
	"unsafe"
)

// Table is the columns that one scan reads. All have Rows rows.
type Table struct {
	Rows    int64
	Columns []*Column
	Layout  Layout
}

// Chunked reports whether some column lies in more than one piece.
func (t *Table) Chunked() bool {
	return slices.ContainsFunc(t.Columns, func(c *Column) bool { return len(c.chunks) > 1 })
}

// nativeColumn is qv::Column.
type nativeColumn struct {
	values, bytes, validity unsafe.Pointer
	validityMask            uint64
	firstBit                int64
}

// nativeTable is qv::Table.
type nativeTable struct {
	rows, width       int64
	columns           *nativeColumn
	starts, directory *int64
	directoryShift    int64
	index             unsafe.Pointer
}

// Bind describes the table to a kernel, as a qv::Table that points into the
// columns' own buffers. The address is good until pins are released.
func (t *Table) Bind(pins *runtime.Pinner) uintptr {
	starts := t.segments()
	segments := len(starts) - 1
	// Stand-ins keep every pointer readable, for empty tables too.
	ones, zeros := []byte{0xff}, make([]byte, 16)
	pinned := func(b, fallback []byte) unsafe.Pointer {
		if len(b) == 0 {
			b = fallback
		}
		pins.Pin(&b[0])
		return unsafe.Pointer(&b[0])
	}

	columns := make([]nativeColumn, segments*len(t.Columns)+1)
	for i, c := range t.Columns {
		pins.Pin(c) // it owns the references to native buffers
		rest, first := c.chunks, int64(0)
		for s, start := range starts[:segments] {
			var ch chunk
			if len(rest) > 0 {
				if start == first+int64(rest[0].rows) {
					rest, first = rest[1:], start
				}
				ch = rest[0].from(int(start-first), c.Stride)
			}
			native := nativeColumn{
				values:   pinned(ch.values, zeros),
				bytes:    pinned(ch.bytes, zeros),
				validity: pinned(ch.validity, ones),
				firstBit: int64(ch.firstBit),
			}
			if c.Form != Stored {
				native.firstBit = int64(c.extent)
			}
			if ch.validity != nil {
				native.validityMask = ^uint64(0)
			}
			columns[s*len(t.Columns)+i] = native
		}
	}

	// About four entries for each segment keep the search from an entry short.
	shift := bits.Len64(uint64(t.Rows) / uint64(4*segments))
	directory := make([]int64, t.Rows>>shift+1)
	for i, s := 0, 0; i < len(directory); i++ {
		for s+1 < segments && starts[s+1] <= int64(i)<<shift {
			s++
		}
		directory[i] = int64(s)
	}
	pins.Pin(&columns[0])
	pins.Pin(&starts[0])
	pins.Pin(&directory[0])
	table := &nativeTable{t.Rows, int64(len(t.Columns)), &columns[0], &starts[0], &directory[0], int64(shift), nil}
	if t.Layout.Index != nil {
		table.index = t.Layout.Index.Address(pins)
	}
	pins.Pin(table)
	return uintptr(unsafe.Pointer(table))
}

// segments returns each row at which some column starts a chunk, then Rows.
func (t *Table) segments() []int64 {
	starts := []int64{0}
	for _, c := range t.Columns {
		row := int64(0)
		for _, ch := range c.chunks {
			starts = append(starts, row)
			row += int64(ch.rows)
		}
	}
	slices.Sort(starts)
	return append(slices.Compact(starts), t.Rows)
}

// from drops the rows before row.
func (c chunk) from(row, stride int) chunk {
	bit := c.firstBit + row
	if c.validity != nil {
		c.validity = c.validity[bit>>3:]
	}
	switch {
	case c.values == nil:
	case stride == 0:
		c.values = c.values[bit>>3:]
	default:
		c.values = c.values[row*stride:]
	}
	c.firstBit, c.rows = bit&7, c.rows-row
	return c
}

// Select returns a table of the columns at the given positions.
func (t *Table) Select(positions []int) *Table {
	selected := &Table{Rows: t.Rows, Layout: t.Layout}
	for _, i := range positions {
		selected.Columns = append(selected.Columns, t.Columns[i])
	}
	return selected
}
