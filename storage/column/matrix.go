package column

import (
	"errors"
	"fmt"
	"math/big"
	"runtime"
	"sort"
	"unsafe"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// Form says where the values of a column are.
type Form uint8

// The forms. All but Stored are int64 coordinates of a matrix, which follow
// from a row's position.
const (
	Stored    Form = iota
	Major          // the run that the position is in, by a list of offsets
	Quotient       // the position divided by a width
	Remainder      // the position modulo a width
)

// MatrixHeader declares the views and layers of coordinates.
const MatrixHeader = `#include "layer_matrix.h"`

// FromMemory wraps values of a fixed width that lie stride bytes apart, such as
// a field of a slice of structs. A bool takes a byte.
func FromMemory(t scalar.Type, values []byte, stride, rows int) *Column {
	c := newColumn(t, stride)
	if c.Rows = int64(rows); rows > 0 {
		c.chunks = []chunk{{rows: rows, values: values}}
	}
	return c
}

// coordinate returns a column of another form. extent is the number of runs or
// the width, and reaches kernels in place of the first bit.
func coordinate(form Form, offsets []byte, stride, rows, extent int) *Column {
	c := FromMemory(scalar.Of(scalar.Int64), offsets, stride, rows)
	c.Form, c.extent = form, extent
	return c
}

func (c *Column) coordinateAt(row int) int64 {
	switch c.Form {
	case Quotient:
		return int64(row / c.extent)
	case Remainder:
		return int64(row % c.extent)
	}
	return int64(sort.Search(c.extent, func(run int) bool { return c.offset(&c.chunks[0], run+1) > int64(row) }))
}

func (c *Column) measureCoordinate(s *Stats) {
	rows := int(c.Rows)
	s.Info.Min, s.Info.Max, s.Sorted, s.Strict = new(big.Int), new(big.Int), true, true
	if rows == 0 {
		return
	}
	s.Info.Min, s.Info.Max = big.NewInt(c.coordinateAt(0)), big.NewInt(c.coordinateAt(rows-1))
	switch c.Form {
	case Quotient:
		s.Strict = c.extent == 1
	case Remainder:
		s.Sorted, s.Strict = c.extent == 1 || rows == c.extent, rows == c.extent
	default:
		for run := range c.extent {
			s.Strict = s.Strict && c.offset(&c.chunks[0], run+1)-c.offset(&c.chunks[0], run) <= 1
		}
	}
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
		Source: MatrixHeader,
		Init: func(s storage.Site) string {
			return fmt.Sprintf("qv::%s_layer<%s%t>(%s, %s)", name, arguments, s.Unique, s.Keys, s.Index)
		},
	}
}

// DenseMatrix returns the table (row, column, value) of values in row-major order.
func DenseMatrix(values *Column, width int) *Table {
	rows, width := int(values.Rows), max(width, 1)
	i, j := coordinate(Quotient, nil, 8, rows, width), coordinate(Remainder, nil, 8, rows, width)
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
	bytes := offsets.chunks[0].values
	major := coordinate(Major, bytes, offsets.Stride, int(values.Rows), runs)
	t := &Table{Rows: values.Rows, Columns: []*Column{major, minor, values}, Layout: Layout{
		Levels: []Level{{[]*Column{major}, matrixLayer("compressed", 0, fmt.Sprintf("i%d, ", 8*offsets.Stride))}},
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
func (t *Table) addSortedLevels(coordinates ...*Column) {
	descent, repeat := Order(coordinates)
	if descent >= 0 {
		return
	}
	for _, c := range coordinates[len(t.Layout.Levels):] {
		t.Layout.Levels = append(t.Layout.Levels, Level{[]*Column{c}, storage.Sorted()})
	}
	if repeat < 0 {
		t.Layout.Keys = [][]*Column{coordinates}
	}
}
