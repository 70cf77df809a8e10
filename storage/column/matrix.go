package column

import (
	"errors"
	"fmt"
	"runtime"
	"sort"
	"unsafe"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// matrixHeader declares the views and layers of coordinates.
const matrixHeader = `#include "layer_matrix.h"`

// coordinates are the forms of a matrix's int64 coordinates, which follow from a
// row's position. Their tables are never chunked.
type coordinates interface {
	form
	at(ch *chunk, row int) int64
	order(ch *chunk) (descends, repeats bool)
}

func coordinate(f coordinates, offsets []byte, rows, extent int) *Column {
	return single(scalar.Of(scalar.Int64), f, chunk{rows: rows, values: offsets, extent: extent})
}

// measureCoordinate finds the bounds of a coordinate, which are its first and
// last values, and its order.
func measureCoordinate(f coordinates, c *Column, s *Stats) error {
	var e extent[int64]
	for _, ch := range c.eachChunk() {
		e.lo, e.hi = f.at(ch, 0), f.at(ch, ch.rows-1)
		e.descends, e.repeated = f.order(ch)
	}
	e.report(s)
	return nil
}

// quotient is the position divided by the extent.
type quotient struct{}

func (quotient) stride() int                              { return 0 }
func (quotient) view(scalar.Info) string                  { return "qv::Quotient" }
func (quotient) at(ch *chunk, row int) int64              { return int64(row / ch.extent) }
func (quotient) order(ch *chunk) (bool, bool)             { return false, ch.extent > 1 }
func (f quotient) read(ch *chunk, i int) (uint64, []byte) { return uint64(f.at(ch, i)), nil }
func (f quotient) measure(c *Column, s *Stats) error      { return measureCoordinate(f, c, s) }

// remainder is the position modulo the extent.
type remainder struct{}

func (remainder) stride() int                              { return 0 }
func (remainder) view(scalar.Info) string                  { return "qv::Remainder" }
func (remainder) at(ch *chunk, row int) int64              { return int64(row % ch.extent) }
func (f remainder) read(ch *chunk, i int) (uint64, []byte) { return uint64(f.at(ch, i)), nil }
func (f remainder) measure(c *Column, s *Stats) error      { return measureCoordinate(f, c, s) }

func (remainder) order(ch *chunk) (descends, repeats bool) {
	return ch.extent > 1 && ch.rows > ch.extent, ch.rows > ch.extent
}

// runNumber is the run that the position is in. The values are the offsets of
// the runs, and the extent is their number.
type runNumber struct{ width int }

func (runNumber) stride() int                              { return 0 }
func (f runNumber) view(scalar.Info) string                { return fmt.Sprintf("qv::Major<i%d>", 8*f.width) }
func (f runNumber) read(ch *chunk, i int) (uint64, []byte) { return uint64(f.at(ch, i)), nil }
func (f runNumber) measure(c *Column, s *Stats) error      { return measureCoordinate(f, c, s) }

func (f runNumber) at(ch *chunk, row int) int64 {
	return int64(sort.Search(ch.extent, func(run int) bool { return offsetAt(ch.values, run+1, f.width) > int64(row) }))
}

func (f runNumber) order(ch *chunk) (descends, repeats bool) {
	for run := range ch.extent {
		if offsetAt(ch.values, run+1, f.width)-offsetAt(ch.values, run, f.width) > 1 {
			return false, true
		}
	}
	return false, false
}

// matrixIndex is qv::Index.
type matrixIndex struct {
	_, _    uint64
	offsets unsafe.Pointer
	_, _    uint64
	width   uint64
	_, _    uint64
}

func (x *matrixIndex) Address(pins *runtime.Pinner) unsafe.Pointer {
	pins.Pin(x)
	if x.offsets != nil {
		pins.Pin(x.offsets)
	}
	return unsafe.Pointer(x)
}

func matrixLayer(name string, can storage.Capability, arguments string) storage.Layer {
	return storage.Layer{
		Name:   name,
		Can:    storage.Lookup | storage.Iterate | storage.Ordered | storage.Direct | can,
		Source: matrixHeader,
		Init: func(s storage.Site) string {
			return fmt.Sprintf("qv::%s_layer<%s%t>(%s, %s)", name, arguments, s.Unique, s.Keys, s.Index)
		},
	}
}

// DenseMatrix returns the table (row, column, value) of values in row-major order.
func DenseMatrix(values *Column, width int) *Table {
	rows, width := int(values.Rows), max(width, 1)
	i, j := coordinate(quotient{}, nil, rows, width), coordinate(remainder{}, nil, rows, width)
	layer := matrixLayer("strided", storage.Nested, "")
	return &Table{Rows: values.Rows, Columns: []*Column{i, j, values}, Layout: Layout{
		Levels: []Level{{[]*Column{i}, layer}, {[]*Column{j}, layer}},
		Index:  &matrixIndex{width: uint64(width)},
		Keys:   [][]*Column{{i, j}},
	}}
}

// CompressedMatrix returns the table (major, minor, value). offsets is an int32
// or int64 column, and is checked here.
func CompressedMatrix(offsets, minor, values *Column) (*Table, error) {
	runs := int(offsets.Rows) - 1
	stats, _ := offsets.Stats()
	switch {
	case runs < 0:
		return nil, errors.New("there are no offsets; even a matrix without entries has the offset 0")
	case !stats.Sorted:
		at, _ := Order([]*Column{offsets})
		return nil, fmt.Errorf("offset %d is less than the one before it", at)
	case stats.Info.Min.Sign() != 0 || stats.Info.Max.Int64() != values.Rows:
		return nil, fmt.Errorf("the offsets run from %v to %v, not from 0 to the %d entries", stats.Info.Min, stats.Info.Max, values.Rows)
	}
	bytes, width := offsets.chunks[0].values, offsets.form.stride()
	major := coordinate(runNumber{width}, bytes, int(values.Rows), runs)
	t := &Table{Rows: values.Rows, Columns: []*Column{major, minor, values}, Layout: Layout{
		Levels: []Level{{[]*Column{major}, matrixLayer("compressed", 0, fmt.Sprintf("i%d, ", 8*width))}},
		Index:  &matrixIndex{offsets: unsafe.Pointer(&bytes[0]), width: uint64(runs)},
	}}
	t.addSortedLevels(major, minor)
	return t, nil
}

// CoordinateMatrix returns the table (row, column, value), as a trie if it is sorted.
func CoordinateMatrix(i, j, values *Column) *Table {
	t := &Table{Rows: values.Rows, Columns: []*Column{i, j, values}}
	t.addSortedLevels(i, j)
	return t
}

// addSortedLevels completes the tree of two coordinates, if they are in order.
func (t *Table) addSortedLevels(keys ...*Column) {
	descent, repeat := Order(keys)
	if descent >= 0 {
		return
	}
	for _, c := range keys[len(t.Layout.Levels):] {
		t.Layout.Levels = append(t.Layout.Levels, Level{[]*Column{c}, storage.Sorted()})
	}
	if repeat < 0 {
		t.Layout.Keys = [][]*Column{keys}
	}
}
