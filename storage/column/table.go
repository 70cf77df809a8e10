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

	typical int64 // the rows of a batch of its series, if it is part of one
}

// Chunked reports whether some column lies in more than one piece, or might in the next batch.
func (t *Table) Chunked() bool {
	return t.typical > 0 || slices.ContainsFunc(t.Columns, func(c *Column) bool { return len(c.chunks) > 1 })
}

// nativeColumn is qv::Column.
type nativeColumn struct {
	values, bytes, validity unsafe.Pointer
	validityMask            uint64
	firstBit, firstRow      int64
	entries                 *nativeColumn
	extent                  int64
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
	b := newBinder(pins)
	columns := make([]nativeColumn, segments*len(t.Columns)+1)
	for i, c := range t.Columns {
		pins.Pin(c) // it owns the references to native buffers
		chunks, k, first := b.chunks(c), 0, int64(0)
		for s, start := range starts[:segments] {
			if k < len(c.chunks) && start == first+int64(c.chunks[k].rows) {
				k, first = k+1, start
			}
			columns[s*len(t.Columns)+i] = chunks[k].from(start-first, c.form)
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

// binder pins the buffers of columns and describes them.
type binder struct {
	pins *runtime.Pinner
	// Stand-ins keep every pointer readable, for empty tables and dictionaries too.
	ones, zeros unsafe.Pointer
	starts      map[*[]byte]unsafe.Pointer // of each list of buffers that views point into
}

func newBinder(pins *runtime.Pinner) binder {
	b := binder{pins: pins, starts: map[*[]byte]unsafe.Pointer{}}
	b.ones, b.zeros = b.pin([]byte{0xff}, nil), b.pin(make([]byte, 16), nil)
	return b
}

func (b binder) pin(bytes []byte, standIn unsafe.Pointer) unsafe.Pointer {
	if len(bytes) == 0 {
		return standIn
	}
	b.pins.Pin(&bytes[0])
	return unsafe.Pointer(&bytes[0])
}

// chunks describes each chunk of a column, and then an empty one.
func (b binder) chunks(c *Column) []nativeColumn {
	natives := make([]nativeColumn, len(c.chunks)+1)
	for k := range c.chunks {
		natives[k] = b.chunk(&c.chunks[k])
	}
	natives[len(c.chunks)] = b.chunk(&chunk{})
	if f, ok := c.form.(*carried); ok {
		f.pin(b.pins)
	}
	if f, ok := c.form.(*indexed); ok {
		entries := b.chunks(f.entries)
		b.pins.Pin(&entries[0])
		for k := range natives {
			natives[k].entries = &entries[len(entries)-1]
			if natives[k].extent > 0 {
				natives[k].entries = &entries[c.chunks[k].dictionary]
			}
		}
	}
	return natives
}

func (b binder) chunk(ch *chunk) nativeColumn {
	native := nativeColumn{
		values:   b.pin(ch.values, b.zeros),
		bytes:    b.pin(ch.bytes, b.zeros),
		validity: b.pin(ch.validity, b.ones),
		firstBit: int64(ch.firstBit),
		extent:   int64(ch.extent),
	}
	if ch.validity != nil {
		native.validityMask = ^uint64(0)
	}
	if len(ch.buffers) > 0 {
		native.bytes = b.pinAll(ch.buffers)
	}
	return native
}

// pinAll returns an array of the starts of some buffers.
func (b binder) pinAll(buffers [][]byte) unsafe.Pointer {
	if b.starts[&buffers[0]] == nil {
		starts := make([]unsafe.Pointer, len(buffers))
		for i, buffer := range buffers {
			starts[i] = b.pin(buffer, b.zeros)
		}
		b.pins.Pin(&starts[0])
		b.starts[&buffers[0]] = unsafe.Pointer(&starts[0])
	}
	return b.starts[&buffers[0]]
}

// from drops the rows of a chunk before row.
func (n nativeColumn) from(row int64, f form) nativeColumn {
	bit := n.firstBit + row
	skipped := row * int64(f.stride())
	if _, ok := f.(packedBools); ok {
		skipped = bit >> 3
	}
	n.values = unsafe.Add(n.values, skipped)
	n.validity = unsafe.Add(n.validity, bit>>3&int64(n.validityMask))
	n.firstBit, n.firstRow = bit&7, row
	return n
}

// Release gives up the table's references to Arrow's buffers, without waiting for it
// to be garbage. Nothing may read its columns afterwards.
func (t *Table) Release() {
	for _, c := range t.Columns {
		if c.release != nil {
			c.release()
			c.release = nil
		}
	}
}

// Select returns a table of the columns at the given positions.
func (t *Table) Select(positions []int) *Table {
	selected := &Table{Rows: t.Rows, Layout: t.Layout, typical: t.typical}
	for _, i := range positions {
		selected.Columns = append(selected.Columns, t.Columns[i])
	}
	return selected
}
