package column

import "github.com/quiver-frame/quiver/internal/scalar"

// Result says where a column of a query's result comes from.
type Result struct {
	Attr int         // of the kernel's output
	Info scalar.Info // of the column
	// From, if set, has the values, and the attribute their rows in it. Its Stride is not 0.
	From *Column
}

// Stride returns the distance in bytes between the values of a column of numbers,
// or between the offsets of one of text. It is 0 for any other layout.
func (c *Column) Stride() int {
	switch c.form.(type) {
	case plain, offsetText:
		if c.Type.Kind != scalar.Bool {
			return c.form.stride()
		}
	}
	return 0
}
