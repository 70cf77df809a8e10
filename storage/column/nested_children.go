package column

import (
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
)

// The gathering of arrays that have children.

func (g gatherer) lists(dt arrow.DataType, form shape, width int64, rows *spans) (gathered, error) {
	if err := g.canList(rows.rows); err != nil {
		return gathered{}, err
	}
	offsets, err := g.allocate(rows.rows+1, width)
	buffers := [][]byte{offsets}
	if form == formListView && err == nil {
		buffers = [][]byte{offsets[:rows.rows*width], nil}
		buffers[1], err = g.allocate(rows.rows, width)
	}
	if err != nil {
		return gathered{}, err
	}
	var elements spans
	i := int64(0)
	for a, row := range rows.each {
		if a != nil {
			s := a.elements(row)
			if elements.add(s); form == formListView {
				put(buffers[1], width, i, s.count)
			}
		}
		i++
		put(offsets, width, i, elements.rows)
	}
	if err := checkLength(dt, width, elements.rows, "elements"); err != nil {
		return gathered{}, err
	}
	child, err := g.gather(childFields(dt)[0].Type, &elements)
	return gathered{buffers: buffers, children: []arrow.ArrayData{child}}, err
}

func (g gatherer) fixedLists(dt arrow.DataType, size int64, rows *spans) (gathered, error) {
	if size > 0 && rows.rows > mostRows/size {
		return gathered{}, ErrNoMemory
	}
	var elements spans
	for _, s := range rows.list {
		var part span
		if s.array != nil {
			part = s.array.elements(s.first)
		}
		part.count = s.count * size
		elements.add(part)
	}
	child, err := g.gather(childFields(dt)[0].Type, &elements)
	return gathered{children: []arrow.ArrayData{child}}, err
}

// fields gathers children that have a row for each of their parent's.
func (g gatherer) fields(dt arrow.DataType, rows *spans) ([]arrow.ArrayData, error) {
	var children []arrow.ArrayData
	field := spans{make([]span, len(rows.list)), rows.rows}
	for k, f := range childFields(dt) {
		for i, s := range rows.list {
			if s.array != nil {
				s = span{s.array.child(k), s.array.first + s.first, s.count}
			}
			field.list[i] = s
		}
		child, err := g.gather(f.Type, &field)
		if err != nil {
			return nil, err
		}
		children = append(children, child)
	}
	return children, nil
}

// union makes a missing row a NULL of the first variant.
func (g gatherer) union(dt arrow.UnionType, rows *spans) (gathered, error) {
	if dt.NumFields() == 0 && rows.rows > 0 {
		return gathered{}, fmt.Errorf("%w: %s cannot hold a NULL", ErrTooLong, dt)
	}
	codes, err := g.allocate(rows.rows, 1)
	if err != nil {
		return gathered{}, err
	}
	rest := codes
	for _, s := range rows.list {
		if s.array != nil {
			copy(rest, bytesAt(s.array.values, s.array.first+s.first, s.count))
		} else {
			for i := range s.count {
				rest[i] = byte(dt.TypeCodes()[0])
			}
		}
		rest = rest[s.count:]
	}
	if dt.Mode() == arrow.SparseMode {
		children, err := g.fields(dt, rows)
		return gathered{buffers: [][]byte{codes}, children: children}, err
	}
	offsets, children, err := g.variants(dt, rows)
	return gathered{buffers: [][]byte{codes, offsets}, children: children}, err
}

// variants gathers the children of a dense union.
func (g gatherer) variants(dt arrow.UnionType, rows *spans) (offsets []byte, children []arrow.ArrayData, err error) {
	if err := g.canList(rows.rows); err != nil {
		return nil, nil, err
	}
	if offsets, err = g.allocate(rows.rows, 4); err != nil {
		return nil, nil, err
	}
	variants, i := make([]spans, dt.NumFields()), int64(0)
	for _, s := range rows.list {
		for row := s.first; row < s.first+s.count; row++ {
			k, value := 0, span{count: 1}
			if s.array != nil {
				k, value.first = s.array.variant(dt, row)
				value.array = s.array.child(k)
			}
			put(offsets, 4, i, variants[k].rows)
			variants[k].add(value)
			i++
		}
	}
	for k, f := range dt.Fields() {
		if err := checkLength(dt, 4, variants[k].rows, "values of one variant"); err != nil {
			return nil, nil, err
		}
		child, err := g.gather(f.Type, &variants[k])
		if err != nil {
			return nil, nil, err
		}
		children = append(children, child)
	}
	return offsets, children, nil
}

func (g gatherer) runs(dt *arrow.RunEndEncodedType, rows *spans) (gathered, error) {
	_, width := layoutOf(dt.RunEnds())
	if err := checkLength(dt, int64(width), rows.rows, "rows"); err != nil {
		return gathered{}, err
	}
	if err := g.canList(rows.rows); err != nil {
		return gathered{}, err
	}
	var values spans
	var ends []int64
	last, end := span{}, int64(0)
	extend := func(value span, count int64) {
		if value != last {
			values.add(value)
			last, ends = value, append(ends, 0)
		}
		end += count
		ends[len(ends)-1] = end
	}
	for _, s := range rows.list {
		if s.array == nil {
			extend(span{count: 1}, s.count)
			continue
		}
		s.array.runs(s.first, s.count, func(run, count int64) { extend(span{s.array.child(1), run, 1}, count) })
	}
	var endRows spans
	endRows.add(int64Rows(ends))
	first, err := g.gather(dt.RunEnds(), &endRows)
	if err != nil {
		return gathered{}, err
	}
	second, err := g.gather(dt.Encoded(), &values)
	return gathered{children: []arrow.ArrayData{first, second}}, err
}

// recoding merges dictionaries into one.
type recoding struct {
	values spans
	codes  map[*nativeArray][]int64 // for each dictionary, one more than the new code of each value
	byText map[string]int64
	null   int64
}

func newRecoding() *recoding {
	return &recoding{codes: map[*nativeArray][]int64{}, byText: map[string]int64{}}
}

// add gives a value a code, which is that of an equal one if it has no children.
func (r *recoding) add(dictionary *nativeArray, row int64) {
	if r.codes[dictionary] == nil {
		r.codes[dictionary] = make([]int64, dictionary.rows)
	}
	code, fresh := &r.codes[dictionary][row], r.values.rows+1
	if *code != 0 {
		return
	}
	switch *code = fresh; {
	case !dictionary.valid(row):
		if r.null == 0 {
			r.null = fresh
		}
		*code = r.null
	case dictionary.form == formBits:
		*code = r.textCode([]byte(fmt.Sprint(bitAt(dictionary.values, dictionary.first+row))), fresh)
	case dictionary.form < formList:
		*code = r.textCode(dictionary.bytes(row), fresh)
	}
	if *code == fresh {
		r.values.add(span{dictionary, row, 1})
	}
}

func (r *recoding) textCode(text []byte, fresh int64) int64 {
	if code, ok := r.byText[string(text)]; ok {
		return code
	}
	r.byText[string(text)] = fresh
	return fresh
}

// recode keeps every value of the rows' dictionaries, in order, unless only those
// in use fit the type of index. It returns no codes if there is one dictionary.
func (g gatherer) recode(dt *arrow.DictionaryType, rows *spans) (*recoding, error) {
	var dictionaries []*nativeArray
	seen, total := map[*nativeArray]bool{}, int64(0)
	for _, s := range rows.list {
		if s.array != nil && !seen[s.array.children] {
			seen[s.array.children] = true
			dictionaries, total = append(dictionaries, s.array.children), total+s.array.children.rows
		}
	}
	r := newRecoding()
	if len(dictionaries) == 1 {
		r.values.add(span{dictionaries[0], 0, total})
		return r, nil
	}
	if err := g.canList(total); err != nil {
		return nil, err
	}
	for _, dictionary := range dictionaries {
		for row := range dictionary.rows {
			r.add(dictionary, row)
		}
	}
	if r.values.rows <= codeCount(dt.IndexType) {
		return r, nil
	}
	r = newRecoding()
	for a, row := range rows.each {
		if a != nil {
			r.add(a.children, a.code(row))
		}
	}
	if r.values.rows > codeCount(dt.IndexType) {
		return nil, fmt.Errorf("%w: %s cannot hold %d different values", ErrTooLong, dt, r.values.rows)
	}
	return r, nil
}

func (g gatherer) codes(dt *arrow.DictionaryType, width int64, rows *spans) (gathered, error) {
	codes, err := g.allocate(rows.rows, width)
	if err != nil {
		return gathered{}, err
	}
	r, err := g.recode(dt, rows)
	if err != nil {
		return gathered{}, err
	}
	var dictionary *nativeArray
	var recoded []int64
	i := int64(-1)
	for a, row := range rows.each {
		if i++; a == nil {
			continue
		}
		if a.children != dictionary {
			dictionary, recoded = a.children, r.codes[a.children]
		}
		code := a.code(row)
		if recoded != nil {
			code = recoded[code] - 1
		}
		put(codes, width, i, code)
	}
	values, err := g.gather(dt.ValueType, &r.values)
	return gathered{buffers: [][]byte{codes}, dictionary: values}, err
}
