package json

import (
	"cmp"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// shape is what is known of the values in one place of a file: its rows, a column, a
// field, or the items of some lists. Shapes of parts merge into the shape of the whole.
type shape struct {
	key    string // of a column or a field
	first  int64  // the offset of its first value, which orders fields
	kinds  kinds
	digits spelling.Span
	size   int64 // the bytes of all values, for estimates

	item   *shape // of lists or maps
	keys   keys
	fields []*shape // by their numbers in keys
	object int      // the position of the last object with this key, plus 1
}

func (s *shape) addField(key string, first int64) *shape {
	s.keys.add(key)
	s.fields = append(s.fields, &shape{key: key, first: first})
	return s.fields[len(s.fields)-1]
}

func (s *shape) items() *shape {
	if s.item == nil {
		s.item = &shape{}
	}
	return s.item
}

// note adds kinds, and forgets what they make needless.
func (s *shape) note(k kinds) {
	switch s.kinds |= k; {
	case s.kinds.mixed():
		s.kinds, s.item, s.keys, s.fields = s.kinds|kindOpaque|kindText, nil, keys{}, nil
	case s.kinds&kindMap != 0:
		fields := s.fields
		s.keys, s.fields = keys{}, nil
		for _, f := range fields {
			s.items().merge(f, 0)
		}
	}
}

// merge adds the values of other, whose offsets count from base. It keeps no part of other.
func (s *shape) merge(other *shape, base int64) {
	s.note(other.kinds)
	s.digits.Add(other.digits)
	if s.size += other.size; s.kinds&kindOpaque != 0 {
		return
	}
	if other.item != nil {
		s.items().merge(other.item, base)
	}
	for _, f := range other.fields {
		if s.kinds&kindMap != 0 {
			s.items().merge(f, base)
		} else if s.mergeField(f, base); len(s.fields) > maxStructKeys {
			s.note(kindMap)
		}
	}
}

func (s *shape) mergeField(f *shape, base int64) *shape {
	n, ok := s.keys.numbers[f.key]
	if !ok {
		n = len(s.fields)
		s.addField(f.key, base+f.first)
	}
	own := s.fields[n]
	own.first = min(own.first, base+f.first)
	own.merge(f, base)
	return own
}

// prune makes maps of the objects that hold too many fields at all depths together,
// and returns the number of shapes that are left.
func (s *shape) prune() int {
	count := 1
	for _, f := range s.fields {
		count += f.prune()
	}
	if count > maxStructFields {
		s.note(kindMap)
		count = 1
	}
	if s.item != nil {
		count += s.item.prune()
	}
	return count
}

// dataType is the type that holds all values. There are none if s is nil.
func (s *shape) dataType() arrow.DataType {
	switch {
	case s == nil || s.kinds&kindOpaque != 0:
		return arrow.BinaryTypes.String
	case s.kinds&kindList != 0:
		return arrow.ListOf(s.item.dataType())
	case s.kinds&kindObject == 0:
		return s.kinds.scalarType(s.digits)
	case len(s.fields) == 0:
		return arrow.MapOf(arrow.BinaryTypes.String, s.item.dataType())
	}
	var fields []arrow.Field
	for _, f := range slices.SortedFunc(slices.Values(s.fields), func(a, b *shape) int { return cmp.Compare(a.first, b.first) }) {
		fields = append(fields, arrow.Field{Name: f.key, Type: f.dataType(), Nullable: true})
	}
	return arrow.StructOf(fields...)
}
