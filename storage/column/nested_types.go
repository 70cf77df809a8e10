package column

import (
	"fmt"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// maxDepth is how deeply the types within a column may be nested.
const maxDepth = 64

// foreign is an Arrow type behind a carried one. Equal types share one.
type foreign struct {
	dt   arrow.DataType
	name string
	// plain stands for all types whose values differ only in how they are laid out.
	plain *foreign
}

func (f *foreign) String() string { return f.name }

// Plain makes foreign a scalar.Variant.
func (f *foreign) Plain() fmt.Stringer { return f.plain }

var interned = struct {
	sync.Mutex
	byName map[string][]*foreign
}{byName: map[string][]*foreign{}}

// carriedType is TypeOf for a type that has no kind of its own.
func carriedType(dt arrow.DataType) scalar.Type {
	kind := scalar.Opaque
	switch dt.ID() {
	case arrow.LIST, arrow.LARGE_LIST, arrow.FIXED_SIZE_LIST, arrow.LIST_VIEW, arrow.LARGE_LIST_VIEW:
		kind = scalar.List
	case arrow.STRUCT:
		kind = scalar.Struct
	}
	if kind == scalar.Opaque || !withinDepth(dt, maxDepth) {
		return scalar.Type{Kind: kind, Foreign: intern(dt, nil)}
	}
	return scalar.Type{Kind: kind, Foreign: intern(dt, intern(plainOf(dt), nil))}
}

// intern returns the foreign of dt. A new one is its own plain type unless it is given one.
func intern(dt arrow.DataType, plain *foreign) *foreign {
	fresh := &foreign{dt: dt, name: dt.String(), plain: plain}
	interned.Lock()
	defer interned.Unlock()
	for _, f := range interned.byName[fresh.name] {
		if identical(f.dt, dt) {
			return f
		}
	}
	if plain == nil {
		fresh.plain = fresh
	}
	interned.byName[fresh.name] = append(interned.byName[fresh.name], fresh)
	return fresh
}

// identical compares types that print alike. arrow.TypeEqual overlooks the
// fields of some nested types, and in others compares a timestamp's cached zone.
func identical(a, b arrow.DataType) bool {
	if _, nested := a.(arrow.NestedType); !nested || a.ID() == arrow.EXTENSION || a.ID() != b.ID() {
		return arrow.TypeEqual(a, b)
	}
	return slices.EqualFunc(childFields(a), childFields(b), func(x, y arrow.Field) bool {
		return x.Name == y.Name && x.Nullable == y.Nullable && x.Metadata.Equal(y.Metadata) && identical(x.Type, y.Type)
	})
}

// plainOf gives lists and text their commonest layout, and drops dictionaries,
// metadata and promises that there is no NULL.
func plainOf(dt arrow.DataType) arrow.DataType {
	switch dt.ID() {
	case arrow.LIST, arrow.LARGE_LIST, arrow.FIXED_SIZE_LIST, arrow.LIST_VIEW, arrow.LARGE_LIST_VIEW:
		return arrow.ListOf(plainOf(childFields(dt)[0].Type))
	case arrow.STRUCT:
		var fields []arrow.Field
		for _, f := range childFields(dt) {
			fields = append(fields, arrow.Field{Name: f.Name, Type: plainOf(f.Type), Nullable: true})
		}
		return arrow.StructOf(fields...)
	case arrow.DICTIONARY:
		if TypeOf(dt).Kind.IsOrdered() {
			return plainOf(childFields(dt)[0].Type)
		}
	case arrow.LARGE_STRING, arrow.STRING_VIEW:
		return arrow.BinaryTypes.String
	case arrow.LARGE_BINARY, arrow.BINARY_VIEW, arrow.FIXED_SIZE_BINARY:
		return arrow.BinaryTypes.Binary
	}
	return dt
}

// childFields returns the arrays that one of type dt refers to.
func childFields(dt arrow.DataType) []arrow.Field {
	switch dt := storageOf(dt).(type) {
	case *arrow.DictionaryType:
		return []arrow.Field{{Name: "dictionary", Type: dt.ValueType}}
	case arrow.NestedType:
		return dt.Fields()
	}
	return nil
}

func withinDepth(dt arrow.DataType, depth int) bool {
	return !slices.ContainsFunc(childFields(dt), func(f arrow.Field) bool { return depth == 0 || !withinDepth(f.Type, depth-1) })
}
