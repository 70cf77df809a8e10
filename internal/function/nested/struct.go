package nested

import (
	"fmt"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/ident"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// Field (struct, name) is a field of a struct. The name is a constant.
var Field = scalar.Define(scalar.Definition{
	Name: "struct_extract", Header: Header, Partial: true,
	Params: []scalar.Param{
		scalar.Takes("a struct", scalar.Of(scalar.Null), func(k scalar.Kind) bool { return k == scalar.Struct }),
		scalar.StringParam.Constant(),
	},
	Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		if args[0].Info().Kind == scalar.Null {
			return args[0], nil
		}
		t, name := fieldOperands(args)
		switch found := t.FieldIndices(name); len(found) {
		case 0:
			return nil, unknownField(t, name)
		case 1:
			return reading(r, column.TypeOf(t.Field(found[0]).Type), args), nil
		default:
			return nil, fmt.Errorf("%d fields are named %q", len(found), name)
		}
	},
	Template: func(c *scalar.Call) string {
		t, name := fieldOperands(c.Args)
		return strconv.Itoa(t.FieldIndices(name)[0])
	},
})

func fieldOperands(args []scalar.Expr) (*arrow.StructType, string) {
	return column.ArrowType(args[0].Info().Type).(*arrow.StructType), args[1].(*scalar.Literal).Text
}

func unknownField(t *arrow.StructType, name string) error {
	if t.NumFields() == 0 {
		return fmt.Errorf("unknown field %q: there are no fields", name)
	}
	var names []string
	for _, f := range t.Fields() {
		names = append(names, f.Name)
	}
	return fmt.Errorf("unknown field %q; nearest: %s", name, ident.Nearest(name, names))
}

// FieldNames returns the names of the fields of a struct, and none for another type.
func FieldNames(t scalar.Type) []string {
	var names []string
	if fields, ok := column.ArrowType(t).(*arrow.StructType); ok {
		for _, f := range fields.Fields() {
			names = append(names, f.Name)
		}
	}
	return names
}
