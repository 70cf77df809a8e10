package json

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// column builds an array. Rows are set in rising order, and those that are left out are NULL.
type column interface {
	// set reads the value at i, which is not null, and returns the position after it.
	set(d *decoder, i, row int) int
	array(rows int) arrow.Array
}

// hint is the name of a column, for errors, and what it is expected to hold.
type hint struct {
	name        string
	rows, bytes int
}

func newColumn(t arrow.DataType, h hint) (column, error) {
	switch t := t.(type) {
	case *arrow.StringType:
		// The bytes of a hint are those of the file, so its quotes leave some room to spare.
		return &textColumn{offsets: newOffsets(h), data: make([]byte, 0, h.bytes)}, nil
	case *arrow.BinaryType:
		return &binaryColumn{typed: typed{t, h.name}, offsets: newOffsets(h)}, nil
	case *arrow.StructType:
		c := &structColumn{typed: typed{t, h.name}}
		for _, f := range t.Fields() {
			if _, repeated := c.keys.numbers[f.Name]; repeated {
				return nil, fmt.Errorf("its type has two fields named %q", f.Name)
			}
			field, err := newColumn(f.Type, hint{name: h.name, rows: h.rows})
			if err != nil {
				return nil, err
			}
			c.addField(f.Name, field)
		}
		return c, nil
	case *arrow.ListType:
		return newListColumn(t, t.Elem(), nil, h)
	case *arrow.MapType:
		if t.KeyType().ID() == arrow.STRING {
			return newListColumn(t, t.ItemType(), &textColumn{offsets: newOffsets(hint{})}, h)
		}
	}
	return newScalarColumn(t, h)
}

// read sets a row of c to the value at i.
func (d *decoder) read(c column, i, row int) int {
	if d.text[i] == 'n' {
		return i + len("null")
	}
	return c.set(d, i, row)
}

// typed is a column that some values do not fit, if its type was given.
type typed struct {
	typ  arrow.DataType
	name string
}

func (t typed) refuse(d *decoder, i int) int {
	const shown = 40
	value, _ := d.compact(nil, i)
	if m, ok := spelling.ReadMoment(bytes.Trim(value, `"`)); ok && m.Unordered && slices.Contains([]arrow.Type{arrow.DATE32, arrow.TIMESTAMP}, t.typ.ID()) {
		return d.fail(i, "in column %q, %s could have the day or the month first; read the column as text, and parse it with its format in the query", t.name, value)
	}
	if utf8.RuneCount(value) > shown {
		value = fmt.Appendf(nil, "%.*s...", shown, value)
	}
	return d.fail(i, "in column %q, %s does not fit %s; give another type with ColumnType or --column-type", t.name, value, t.typ)
}

// offsets are the ends of the rows of a column of text or lists.
type offsets struct {
	ends  []uint32
	nulls scan.Nulls
}

func newOffsets(h hint) offsets { return offsets{ends: make([]uint32, 1, h.rows+1)} }

func (o *offsets) pad(rows int) {
	for n := len(o.ends) - 1; n < rows; n++ {
		o.nulls.Add(n)
		o.ends = append(o.ends, o.ends[n])
	}
}

func (o *offsets) add(row, end int) {
	if len(o.ends) <= row {
		o.pad(row)
	}
	o.ends = append(o.ends, uint32(end))
}

// textColumn takes the content of a string, and the JSON of any other value.
type textColumn struct {
	offsets
	data []byte
}

func (c *textColumn) set(d *decoder, i, row int) int {
	if d.text[i] == '"' {
		var text []byte
		text, i = d.content(i)
		c.data = append(c.data, text...)
	} else {
		c.data, i = d.compact(c.data, i)
	}
	c.add(row, len(c.data))
	return i
}

func (c *textColumn) array(rows int) arrow.Array {
	c.pad(rows)
	return scan.Text(arrow.BinaryTypes.String, c.ends, c.data, &c.nulls)[0] // a block is shorter than MaxText
}

// binaryColumn takes strings in which \xFF stands for a byte, as Quiver and DuckDB write them.
type binaryColumn struct {
	typed
	offsets
	data []byte
}

func (c *binaryColumn) set(d *decoder, i, row int) int {
	if d.text[i] != '"' {
		return c.refuse(d, i)
	}
	text, end := d.content(i)
	for {
		literal, escape, found := bytes.Cut(text, []byte(`\`))
		if c.data = append(c.data, literal...); !found {
			break
		}
		if len(escape) < len("xFF") || escape[0] != 'x' {
			return c.refuse(d, i)
		}
		var err error
		if c.data, err = hex.AppendDecode(c.data, escape[1:3]); err != nil {
			return c.refuse(d, i)
		}
		text = escape[3:]
	}
	c.add(row, len(c.data))
	return end
}

func (c *binaryColumn) array(rows int) arrow.Array {
	c.pad(rows)
	return scan.Text(c.typ, c.ends, c.data, &c.nulls)[0]
}

// listColumn builds lists, or maps if it has keys.
type listColumn struct {
	typed
	offsets
	keys         *textColumn
	members      []member
	items        column
	count, width int // of the items
}

func newListColumn(t, item arrow.DataType, keys *textColumn, h hint) (column, error) {
	items, err := newColumn(item, hint{name: h.name})
	cells, _ := width(item)
	return &listColumn{typed: typed{t, h.name}, offsets: newOffsets(h), keys: keys, items: items, width: cells}, err
}

func (c *listColumn) set(d *decoder, i, row int) int {
	switch {
	case d.text[i] == '[' && c.keys == nil:
		var ok bool
		for i, ok = d.item(i, true, ']'); ok; {
			i, ok = d.item(c.addItem(d, i), false, ']')
		}
	case d.text[i] == '{' && c.keys != nil:
		c.members, i = d.members(c.members, i)
		for _, m := range c.members {
			c.keys.data = append(c.keys.data, m.key...)
			c.keys.add(c.count, len(c.keys.data))
			if c.addItem(d, m.value); d.fault != nil {
				return d.end
			}
		}
	default:
		return c.refuse(d, i)
	}
	c.add(row, c.count)
	return i
}

func (c *listColumn) addItem(d *decoder, i int) int {
	if d.cells -= c.width; d.cells < 0 {
		return d.fail(i, "in column %q, one row has too many items, with the NULLs of their missing keys; read it as text with ColumnType or --column-type", c.name)
	}
	c.count++
	return d.read(c.items, i, c.count-1)
}

func (c *listColumn) array(rows int) arrow.Array {
	c.pad(rows)
	items := c.items.array(c.count)
	if c.keys != nil {
		items = scan.Parent(c.typ.(*arrow.MapType).Elem(), c.count, &scan.Nulls{}, nil, c.keys.array(c.count), items)
	}
	return scan.Parent(c.typ, rows, &c.nulls, c.ends, items)
}

// record sends the values of objects to a column for each wanted key.
type record struct {
	keys    keys
	members []member
	fields  []column // by the numbers of their keys; those of other keys come after
}

// maxUnwanted is how many other keys a record learns, in order to pass them quickly.
const maxUnwanted = 1000

func (r *record) addField(key string, c column) {
	r.keys.add(key)
	r.fields = append(r.fields, c)
}

func (r *record) fill(d *decoder, i, row int) int {
	if d.repeats {
		var end int
		r.members, end = d.members(r.members, i)
		for _, m := range r.members {
			if n, ok := r.keys.find(m.key); ok && n < len(r.fields) && d.fault == nil {
				d.read(r.fields[n], m.value, row)
			}
		}
		if d.fault != nil {
			return d.end
		}
		return end
	}
	missing := len(r.fields)
	n, i := r.keys.next(&d.parser, i, noKey)
	for n != noKey {
		if n == unknownKey && len(r.keys.numbers) < len(r.fields)+maxUnwanted {
			n = r.keys.add(string(d.unknown))
		}
		if uint(n) >= uint(len(r.fields)) {
			i = d.skip(i)
		} else if i, missing = d.read(r.fields[n], i, row), missing-1; missing == 0 {
			if d.text[i] == '}' {
				return i + 1
			}
			return closer(d.text, i, d.end)
		}
		n, i = r.keys.next(&d.parser, i, n)
	}
	return i
}

func (r *record) arrays(rows int) []arrow.Array {
	arrays := make([]arrow.Array, len(r.fields))
	for i, c := range r.fields {
		arrays[i] = c.array(rows)
	}
	return arrays
}

type structColumn struct {
	typed
	record
	rows  int
	nulls scan.Nulls
}

func (c *structColumn) pad(rows int) {
	for ; c.rows < rows; c.rows++ {
		c.nulls.Add(c.rows)
	}
}

func (c *structColumn) set(d *decoder, i, row int) int {
	if d.text[i] != '{' {
		return c.refuse(d, i)
	}
	c.pad(row)
	c.rows++
	return c.fill(d, i, row)
}

func (c *structColumn) array(rows int) arrow.Array {
	c.pad(rows)
	return scan.Parent(c.typ, rows, &c.nulls, nil, c.arrays(rows)...)
}
