package parquet

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// column is a top-level field of the file.
type column struct {
	name    string
	root    *node
	leaves  []*leaf
	refusal error // why it cannot be read
}

func (c *column) isFlat() bool { return c.root.children == nil }

// levels say which entries of a leaf belong to an array on the way to it. The array has
// an element for each entry that repeats at most at rep and is defined at least to slot.
// The element is NULL unless the entry is defined at least to def.
type levels struct{ rep, slot, def uint8 }

// node is an array of a column: a leaf, a struct, or a list or map with its one child.
type node struct {
	levels
	typ      arrow.DataType
	children []*node
	first    *leaf
}

// leaf is a column as Parquet counts them.
type leaf struct {
	levels
	leafType
	index    int     // among the chunks of a row group
	name     string  // of its own field
	lists    []uint8 // by repetition level, the definition level of an element of that list
	physical format.Type
	width    int // bytes in a stored value; 0 for booleans and byte arrays

	isNested        bool
	typeOrdered     bool
	keepsDictionary bool
}

func (l *leaf) isBytes() bool {
	return l.physical == format.ByteArray || l.physical == format.FixedLenByteArray
}

// canFill reports whether so many values can make so many rows.
func (l *leaf) canFill(values, rows int64) bool { return values == rows || l.rep > 0 && values > rows }

// element is a field in the file's schema.
type element struct {
	*format.SchemaElement
	children []*element
	leaf     int // its position among the leaves, if it is one
}

func (e *element) isLeaf() bool     { return e.Type.Valid && e.NumChildren.V == 0 }
func (e *element) isRepeated() bool { return e.RepetitionType.V == format.Repeated }

func (e *element) childNames() []string {
	names := make([]string, len(e.children))
	for i, child := range e.children {
		names[i] = strings.ToValidUTF8(child.Name, "\uFFFD")
	}
	return scan.UniqueNames(names)
}

// treeOf links the fields, which the footer lists depth first, and counts the leaves.
func treeOf(listed []format.SchemaElement) (root *element, leaves int, err error) {
	if len(listed) == 0 {
		return nil, 0, corrupt("the footer has no schema")
	}
	root = &element{SchemaElement: &listed[0]}
	open := []*element{root}
	for next := 1; len(open) > 0; {
		parent := open[len(open)-1]
		if len(parent.children) == int(parent.NumChildren.V) {
			if open = open[:len(open)-1]; len(open) == 0 && next < len(listed) {
				return nil, 0, corrupt("the schema has fields outside its root")
			}
			continue
		}
		if next == len(listed) {
			return nil, 0, corrupt("the schema is cut short")
		}
		e := &element{SchemaElement: &listed[next], leaf: leaves}
		if next++; e.isLeaf() {
			leaves++
		}
		parent.children, open = append(parent.children, e), append(open, e)
	}
	return root, leaves, nil
}

func columnsOf(m *metadata) (columns []column, leaves int, err error) {
	root, leaves, err := treeOf(m.elements)
	if err != nil {
		return nil, 0, err
	}
	hints := hintsOf(m.arrowSchema)
	for i, name := range root.childNames() {
		c := column{name: name}
		c.root, c.refusal = c.field(root.children[i], place{lists: []uint8{0}, hint: hints[name]})
		for _, l := range c.leaves {
			l.typeOrdered = len(m.typeOrdered) == leaves && m.typeOrdered[l.index]
		}
		columns = append(columns, c)
	}
	return columns, leaves, nil
}

// place is where in a column a node is.
type place struct {
	levels
	lists []uint8
	depth int
	hint  arrow.DataType
}

// field returns the node of a field, with its repetition.
func (c *column) field(e *element, at place) (*node, error) {
	switch e.RepetitionType.V {
	case format.Required:
	case format.Optional:
		at.def++
	case format.Repeated:
		return c.list(at, func(in place) (*node, error) { return c.value(e, in) })
	default:
		return nil, corrupt("field %q has the repetition %d", e.Name, e.RepetitionType.V)
	}
	return c.value(e, at)
}

// value returns the node of one occurrence of a field.
func (c *column) value(e *element, at place) (*node, error) {
	switch {
	case at.depth > maxDepth:
		return nil, fmt.Errorf("it is nested more than %d deep", maxDepth)
	case e.isLeaf():
		return c.leaf(e, at)
	case len(e.children) == 0:
		return nil, fmt.Errorf("the group %q has no fields", e.Name)
	}
	inner := e.children[0]
	wraps := len(e.children) == 1 && inner.isRepeated()
	switch logicalType(e.SchemaElement).(type) {
	case *format.ListType:
		if !wraps {
			return nil, corrupt("the list %q does not hold one repeated field", e.Name)
		}
		// In the forms of two levels, the repeated field is itself the element.
		if len(inner.children) != 1 || inner.children[0].isRepeated() || inner.Name == "array" || inner.Name == e.Name+"_tuple" {
			return c.field(inner, at)
		}
		return c.list(at, func(in place) (*node, error) { return c.field(inner.children[0], in) })
	case *format.MapType:
		switch {
		case wraps && len(inner.children) == 1: // keys alone
			return c.list(at, func(in place) (*node, error) { return c.field(inner.children[0], in) })
		case wraps && len(inner.children) == 2:
			return c.pairs(inner, at)
		case e.ConvertedType.V != deprecated.MapKeyValue: // which may also mark the pairs
			return nil, corrupt("the map %q does not hold repeated pairs", e.Name)
		}
	}
	return c.structure(e, at)
}

func (c *column) list(at place, element func(place) (*node, error)) (*node, error) {
	def := at.def + 1
	child, err := element(place{levels{at.rep + 1, def, def}, append(slices.Clip(at.lists), def), at.depth + 1, elementHint(at.hint)})
	if err != nil {
		return nil, err
	}
	return &node{at.levels, arrow.ListOf(child.typ), []*node{child}, child.first}, nil
}

func (c *column) pairs(pair *element, at place) (*node, error) {
	n, err := c.list(at, func(in place) (*node, error) { return c.structure(pair, in) })
	if err != nil {
		return nil, err
	}
	entries := n.children[0]
	typ := arrow.MapOf(entries.children[0].typ, entries.children[1].typ)
	n.typ, entries.typ = typ, typ.Elem()
	return n, nil
}

func (c *column) structure(e *element, at place) (*node, error) {
	n := &node{levels: at.levels}
	var fields []arrow.Field
	for i, name := range e.childNames() {
		child, err := c.field(e.children[i], place{at.levels, at.lists, at.depth + 1, fieldHint(at.hint, i, len(e.children))})
		if err != nil {
			return nil, err
		}
		n.children, fields = append(n.children, child), append(fields, arrow.Field{Name: name, Type: child.typ, Nullable: true})
	}
	n.typ, n.first = arrow.StructOf(fields...), n.children[0].first
	return n, nil
}

func (c *column) leaf(e *element, at place) (*node, error) {
	l := &leaf{levels: at.levels, index: e.leaf, name: e.Name, lists: at.lists, physical: e.Type.V, isNested: at.depth > 0}
	switch l.physical {
	case format.Int32, format.Float:
		l.width = 4
	case format.Int64, format.Double:
		l.width = 8
	case format.Int96:
		l.width = 12
	case format.FixedLenByteArray:
		if l.width = int(e.TypeLength.V); l.width <= 0 {
			return nil, corrupt("%s of length %d", l.physical, l.width)
		}
	}
	logical := logicalType(e.SchemaElement)
	if l.leafType = l.typeOf(logical, unwrapped(at.hint)); l.typ == nil {
		if logical == nil {
			return nil, errors.New("its physical type is unknown")
		}
		return nil, fmt.Errorf("the type %s, stored as %s, is not supported", logical, l.physical)
	}
	c.leaves = append(c.leaves, l)
	return &node{levels: at.levels, typ: l.typ, first: l}, nil
}
