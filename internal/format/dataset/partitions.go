package dataset

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// partitions are what the folders named key=value say of some files.
type partitions struct {
	keys   []string
	values map[string][]*string // for each file; nil is NULL
}

func partitionsOf(inputs []scan.Input) partitions {
	p := partitions{values: map[string][]*string{}}
	for i, in := range inputs {
		for folder := range strings.SplitSeq(path.Dir(in.Name()), "/") {
			key, value, ok := strings.Cut(folder, "=")
			if !ok || key == "" {
				continue
			}
			if key = unescape(key); p.values[key] == nil {
				p.keys, p.values[key] = append(p.keys, key), make([]*string, len(inputs))
			}
			if p.values[key][i] = nil; value != "__HIVE_DEFAULT_PARTITION__" {
				p.values[key][i] = new(unescape(value))
			}
		}
	}
	return p
}

// unescape leaves alone what is no escaped text, such as "50%".
func unescape(name string) string {
	if text, err := url.PathUnescape(name); err == nil && utf8.ValidString(text) {
		return text
	}
	return strings.ToValidUTF8(name, "\uFFFD")
}

// addPartition gives a column the values of its folders. It has a type already if files
// have it too.
func (t *table) addPartition(ctx context.Context, c *column, values []*string) (err error) {
	if c.typ != nil {
		if !slices.ContainsFunc(t.files, func(f *file) bool { return f.typeOf(c.name) == nil }) {
			return nil
		}
		values = slices.Clone(values)
		for i, f := range t.files {
			if f.typeOf(c.name) != nil {
				values[i] = nil
			}
		}
	}
	given := t.types[c.name]
	switch wanted := cmp.Or(c.typ, given); {
	case wanted == nil && t.opts.Text.AllText, wanted != nil && isText(wanted):
		c.ofPath = texts(values)
	case wanted == nil || wanted.ID() == arrow.NULL:
		c.ofPath = inferred(values)
	default:
		if c.ofPath, err = spelled(values, wanted); err != nil {
			return fmt.Errorf("the folders %s=...: %w", c.name, err)
		}
	}
	if c.typ = cmp.Or(c.typ, given); c.typ == nil || c.typ.ID() == arrow.NULL {
		c.typ = c.ofPath.DataType()
	}
	if !arrow.TypeEqual(c.ofPath.DataType(), c.typ) {
		if plain := t.opts.Rules.Common(c.typ, c.typ); plain != nil { // no dictionary, for one
			c.typ = plain
		}
		if c.ofPath, err = t.opts.Rules.Cast(ctx, c.name, c.ofPath, c.typ); err != nil {
			return fmt.Errorf("the folders %s=...: %w", c.name, err)
		}
	}
	return nil
}

// isAbsent reports whether a value is NULL in a key that is not text.
func isAbsent(value *string) bool { return value == nil || *value == "" || *value == "NULL" }

func isText(typ arrow.DataType) bool {
	if coded, ok := typ.(*arrow.DictionaryType); ok {
		typ = coded.ValueType
	}
	return arrow.IsBaseBinary(typ.ID()) || typ.ID() == arrow.STRING_VIEW || typ.ID() == arrow.BINARY_VIEW
}

// spelled returns values as text to be cast to another type. It refuses what a cast would round.
func spelled(values []*string, to arrow.DataType) (arrow.Array, error) {
	units := big.NewRat(1, 1) // of the type, in 1
	decimal, exact := to.(arrow.DecimalType)
	if exact {
		units.SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(decimal.GetScale())), nil))
	}
	exact = exact || arrow.IsInteger(to.ID())
	values = slices.Clone(values)
	for i, v := range values {
		if isAbsent(v) {
			values[i] = nil
			continue
		}
		n, isNumber := new(big.Rat).SetString(*v)
		if exact && isNumber && !n.Mul(n, units).IsInt() || to.ID() == arrow.DATE32 && strings.Contains(*v, ":") {
			return nil, fmt.Errorf("%q does not fit the type %s", *v, to)
		}
	}
	return texts(values), nil
}

// inferred returns values as integers, dates or timestamps if each is spelled as that would be, so
// that nothing is lost, and else as text.
func inferred(values []*string) arrow.Array {
	if a := parsed(arrow.PrimitiveTypes.Int64, values, func(s string) (int64, bool) {
		n, err := strconv.ParseInt(s, 10, 64)
		return n, err == nil && strconv.FormatInt(n, 10) == s
	}); a != nil {
		return a
	}
	if a := parsed(arrow.FixedWidthTypes.Date32, values, func(s string) (int32, bool) {
		day, err := time.Parse(time.DateOnly, s)
		return int32(day.Unix() / (24 * 60 * 60)), err == nil
	}); a != nil {
		return a
	}
	if a := parsed(&arrow.TimestampType{Unit: arrow.Microsecond}, values, func(s string) (int64, bool) {
		at, err := time.Parse(time.DateTime, s)
		return at.UnixMicro(), err == nil && strings.HasPrefix(s, at.Format(time.DateTime)) && len(s) <= len(time.DateTime+".000000")
	}); a != nil {
		return a
	}
	return texts(values)
}

// parsed returns nil unless there are values and all of them parse.
func parsed[T scan.Value](typ arrow.DataType, values []*string, parse func(string) (T, bool)) arrow.Array {
	var nulls scan.Nulls
	numbers, ok := make([]T, len(values)), false
	for i, v := range values {
		if isAbsent(v) {
			nulls.Add(i)
		} else if numbers[i], ok = parse(*v); !ok {
			break
		}
	}
	if !ok {
		return nil
	}
	return scan.Fixed(typ, numbers, &nulls)
}

func texts(values []*string) arrow.Array {
	b := array.NewStringBuilder(memory.DefaultAllocator)
	for _, v := range values {
		if v == nil {
			b.AppendNull()
		} else {
			b.Append(*v)
		}
	}
	return b.NewArray()
}

func pathColumn(name string, inputs []scan.Input) column {
	paths := make([]*string, len(inputs))
	for i, in := range inputs {
		paths[i] = new(strings.ToValidUTF8(in.Name(), "\uFFFD"))
	}
	return column{name, arrow.BinaryTypes.String, texts(paths)}
}
