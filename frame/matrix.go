package frame

import (
	"fmt"
	"reflect"
	"unsafe"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// Number is the type of a matrix's entries.
type Number interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64
}

// Coordinate is the type of a sparse matrix's offsets and coordinates.
type Coordinate interface{ ~int | ~int32 | ~int64 }

// FromDense reads a matrix in row-major order as a frame with a row for each
// entry: its row "i", its column "j", and its "value". Like the other matrix
// sources it copies nothing, so the slice must not change afterwards.
func FromDense[V Number](rows, columns int, values []V) *Frame {
	return matrix("FromDense", func() (*column.Table, error) {
		if rows < 0 || columns < 0 || rows*columns != len(values) || rows > 0 && columns > len(values) {
			return nil, fmt.Errorf("%d values do not make %d rows of %d", len(values), rows, columns)
		}
		return column.DenseMatrix(sliceColumn(values), columns), nil
	})
}

// FromCSR reads a matrix of compressed sparse rows, with the columns of
// [FromDense]. Row i has the entries from offsets[i] up to offsets[i+1].
func FromCSR[I Coordinate, V Number](offsets, columns []I, values []V) *Frame {
	return matrix("FromCSR", func() (*column.Table, error) { return compressed(offsets, columns, values) })
}

// FromCSC reads a matrix of compressed sparse columns, with the columns of
// [FromDense]. Column j has the entries from offsets[j] up to offsets[j+1].
func FromCSC[I Coordinate, V Number](offsets, rows []I, values []V) *Frame {
	return matrix("FromCSC", func() (*column.Table, error) {
		t, err := compressed(offsets, rows, values)
		if err != nil {
			return nil, err
		}
		return t.Select([]int{1, 0, 2}), nil
	})
}

// FromCOO reads a matrix as a list of entries, with the columns of [FromDense].
func FromCOO[I Coordinate, V Number](rows, columns []I, values []V) *Frame {
	return matrix("FromCOO", func() (*column.Table, error) {
		if len(rows) != len(values) || len(columns) != len(values) {
			return nil, fmt.Errorf("there are %d rows and %d columns for %d values", len(rows), len(columns), len(values))
		}
		return column.CoordinateMatrix(sliceColumn(rows), sliceColumn(columns), sliceColumn(values)), nil
	})
}

func compressed[I Coordinate, V Number](offsets, minor []I, values []V) (*column.Table, error) {
	if len(minor) != len(values) {
		return nil, fmt.Errorf("there are %d coordinates for %d values", len(minor), len(values))
	}
	return column.CompressedMatrix(sliceColumn(offsets), sliceColumn(minor), sliceColumn(values))
}

func matrix(op string, build func() (*column.Table, error)) *Frame {
	return newFrame(op, func() (plan.Node, error) {
		t, err := build()
		if err != nil {
			return nil, err
		}
		return scanColumns(op, "matrix", []string{"i", "j", "value"}, t)
	})
}

func bytesOf[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(reflect.TypeFor[T]().Size()))
}

func sliceColumn[V Number](values []V) *column.Column {
	t := reflect.TypeFor[V]()
	return column.FromMemory(scalar.Of(numberKinds[t.Kind()]), bytesOf(values), int(t.Size()), len(values))
}
