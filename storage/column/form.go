package column

import (
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// form is one way in which a column's values lie in memory or follow from their
// positions. Validity is the same for all forms, and is no concern of theirs.
type form interface {
	// stride is the number of bytes of chunk.values that a row takes, or 0 if
	// it takes a bit or nothing.
	stride() int
	// measure checks whatever a kernel will trust, and finds bounds and order.
	measure(c *Column, s *Stats) error
	// read returns a value that is not NULL, once measure has passed: the bytes
	// of a text or a wide decimal, and the bits of anything else.
	read(ch *chunk, i int) (word uint64, bytes []byte)
	// view is the C++ type that reads values of which info is known. It must be
	// safe on the slots of NULLs too.
	view(info scalar.Info) string
}

// arrowForm is a form that Arrow defines.
type arrowForm interface {
	form
	// cut finds the buffers of a chunk whose rows and validity are set.
	cut(ch *chunk, a *arrayBuffers)
}

// formOf returns a form for one column of an Arrow type.
func formOf(dt arrow.DataType) arrowForm {
	t := TypeOf(dt)
	if t.Kind == scalar.Null {
		return noValues{}
	}
	if t.Kind.IsCarried() {
		return &carried{}
	}
	switch dt := dt.(type) {
	case *arrow.DictionaryType:
		return newIndexed(dt)
	case *arrow.BooleanType:
		return packedBools{}
	case *arrow.StringType, *arrow.BinaryType:
		return offsetText{4}
	case *arrow.LargeStringType, *arrow.LargeBinaryType:
		return offsetText{8}
	case *arrow.StringViewType, *arrow.BinaryViewType:
		return &viewText{}
	case *arrow.FixedSizeBinaryType:
		return sizedText{dt.ByteWidth}
	case *arrow.Date64Type:
		return millisecondDates{}
	}
	return plain{t.Rep(), t.Rep().Size()}
}

// View returns the C++ type that reads the column's values in the representation
// of info. Call it after Stats.
func (c *Column) View(info scalar.Info) string {
	return c.form.view(info.WithNullable(info.Nullable || c.nulls > 0))
}

// Cells returns the rest of a qv::Cells, after the column's number. It reports false
// for a form whose values cannot be loaded ahead.
func (c *Column) Cells(info scalar.Info) (string, bool) {
	form, length := "Fixed", 0
	if _, text := c.form.(offsetText); text {
		form = "Text"
		if n, fixed := info.FixedLength(); fixed && n > 0 && !info.Nullable && c.nulls == 0 {
			form, length = "FixedText", n
		}
	}
	return fmt.Sprintf("%d, qv::Cells::%s, %d", c.form.stride(), form, length), c.form.stride() > 0
}

// Seekable reports whether qv_seek can read the column's values.
func (c *Column) Seekable() bool {
	f, ok := c.form.(plain)
	return ok && c.nulls == 0 && (f.rep == scalar.RepI32 || f.rep == scalar.RepI64)
}

// Include returns the #include that the column's view needs beyond table.h, if any.
func (c *Column) Include() string {
	if _, ok := c.form.(coordinates); ok {
		return matrixHeader
	}
	return ""
}

// rowError is a value that no kernel may read.
type rowError struct {
	row     int64
	problem string
}

func (e *rowError) Error() string { return fmt.Sprintf("row %d has %s", e.row, e.problem) }

func badRow(row int64, format string, args ...any) error {
	return &rowError{row, fmt.Sprintf(format, args...)}
}
