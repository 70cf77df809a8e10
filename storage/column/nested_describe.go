package column

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
)

// mostRows keeps sums and products of row numbers within an int64. Only arrays
// without buffers, such as those of NULLs, can come near it.
const mostRows = 1 << 36

// describer makes the qv::Array of Arrow arrays, and checks all that a reader
// of one relies on.
type describer struct {
	known     map[arrow.ArrayData]described // chunks often share children and dictionaries
	reachable []unsafe.Pointer
}

type described struct {
	as    arrow.DataType
	array *nativeArray
}

func storageOf(dt arrow.DataType) arrow.DataType {
	for {
		extension, ok := dt.(arrow.ExtensionType)
		if !ok {
			return dt
		}
		dt = extension.StorageType()
	}
}

func hasNullsInChildren(dt arrow.DataType) bool {
	id := storageOf(dt).ID()
	return id == arrow.DICTIONARY || id == arrow.RUN_END_ENCODED || arrow.IsUnion(id)
}

func (d *describer) keep(p unsafe.Pointer) unsafe.Pointer {
	d.reachable = append(d.reachable, p)
	return p
}

func bufferOf(data arrow.ArrayData, i int) []byte {
	return (&arrayBuffers{data: data}).buffer(i)
}

// address returns where a buffer starts, if it has count items of a size.
func (d *describer) address(name string, buffer []byte, count int64, size int32) (unsafe.Pointer, error) {
	if size < 0 || size > 0 && int64(len(buffer))/int64(size) < count {
		return nil, fmt.Errorf("its %s buffer has %d bytes, too few for %d items of %d", name, len(buffer), count, size)
	}
	if len(buffer) == 0 {
		buffer = make([]byte, 1) // so that empty text has an address too
	}
	return d.keep(unsafe.Pointer(&buffer[0])), nil
}

// outline describes the rows of an array and its own validity, in constant time.
func (d *describer) outline(dt arrow.DataType, data arrow.ArrayData) (a *nativeArray, err error) {
	dt = storageOf(dt)
	a = &nativeArray{form: formCarried, first: int64(data.Offset()), rows: int64(data.Len())}
	switch {
	case storageOf(data.DataType()).ID() != dt.ID():
		return nil, fmt.Errorf("it has type %s, not %s", data.DataType(), dt)
	case a.first < 0 || a.rows < 0 || a.first > mostRows || a.rows > mostRows:
		return nil, fmt.Errorf("it has %d rows from offset %d", a.rows, a.first)
	case a.rows == 0:
		a.first = 0
	case dt.ID() == arrow.NULL:
		a.form = formNulls
	case dt.ID() == arrow.RUN_END_ENCODED || arrow.IsUnion(dt.ID()):
	case len(bufferOf(data, 0)) > 0 && data.NullN() != 0:
		a.validity, err = d.address("validity", bufferOf(data, 0), (a.first+a.rows+7)>>3, 1)
	}
	return a, err
}

func (d *describer) describe(dt arrow.DataType, data arrow.ArrayData) (*nativeArray, error) {
	if isMissing(data) {
		return nil, errors.New("it is missing")
	}
	if known, ok := d.known[data]; ok && arrow.TypeEqual(known.as, dt) {
		return known.array, nil
	}
	if !withinDepth(dt, maxDepth) {
		return nil, fmt.Errorf("its type is nested more than %d deep", maxDepth)
	}
	a, err := d.outline(dt, data)
	if err != nil {
		return nil, err
	}
	if err := d.describeChildren(a, storageOf(dt), data); err != nil {
		return nil, err
	}
	if err := d.describeValues(a, storageOf(dt), data); err != nil {
		return nil, err
	}
	if d.known == nil {
		d.known = map[arrow.ArrayData]described{}
	}
	d.known[data] = described{dt, a}
	d.keep(unsafe.Pointer(a))
	return a, nil
}

func (d *describer) describeChildren(a *nativeArray, dt arrow.DataType, data arrow.ArrayData) (err error) {
	fields, parts := childFields(dt), data.Children()
	if dt.ID() == arrow.DICTIONARY {
		parts = []arrow.ArrayData{data.Dictionary()}
	}
	switch {
	case a.rows == 0: // nothing refers to them, and Arrow lets some be missing
		return nil
	case len(parts) != len(fields):
		return fmt.Errorf("it has %d children, not %d", len(parts), len(fields))
	}
	children := make([]nativeArray, len(fields))
	for i, f := range fields {
		if a.children, err = d.describe(f.Type, parts[i]); err != nil {
			return fmt.Errorf("in %q: %w", f.Name, err)
		}
		children[i] = *a.children
	}
	// An only child keeps its address, by which a shared dictionary is recognised.
	if len(children) > 1 {
		a.children = (*nativeArray)(d.keep(unsafe.Pointer(&children[0])))
	}
	return nil
}

// layoutOf returns the form and the width of a type that is no extension.
func layoutOf(dt arrow.DataType) (shape, int32) {
	switch dt.ID() {
	case arrow.BOOL:
		return formBits, 0
	case arrow.DATE64:
		return formMillis, 8
	case arrow.STRING, arrow.BINARY:
		return formText, 4
	case arrow.LARGE_STRING, arrow.LARGE_BINARY:
		return formText, 8
	case arrow.STRING_VIEW, arrow.BINARY_VIEW:
		return formTextView, 16
	case arrow.LIST, arrow.MAP:
		return formList, 4
	case arrow.LARGE_LIST:
		return formList, 8
	case arrow.LIST_VIEW:
		return formListView, 4
	case arrow.LARGE_LIST_VIEW:
		return formListView, 8
	case arrow.STRUCT:
		return formStruct, 0
	case arrow.SPARSE_UNION, arrow.DENSE_UNION, arrow.RUN_END_ENCODED:
		return formCarried, 4
	}
	switch dt := dt.(type) {
	case *arrow.FixedSizeListType:
		return formFixedList, dt.Len()
	case *arrow.DictionaryType:
		_, width := layoutOf(dt.IndexType)
		return formDictionary, width
	case arrow.FixedWidthDataType:
		return formFixed, int32(dt.BitWidth() / 8)
	}
	return formNulls, 0
}

func (d *describer) describeValues(a *nativeArray, dt arrow.DataType, data arrow.ArrayData) (err error) {
	if a.form, a.width = layoutOf(dt); a.rows == 0 {
		return nil
	}
	end := a.first + a.rows
	buffer := func(name string, i int, count int64, size int32) (p unsafe.Pointer) {
		if err == nil {
			p, err = d.address(name, bufferOf(data, i), count, size)
		}
		return p
	}
	check := func() error { return nil }
	switch a.form {
	case formFixed, formMillis:
		a.values = buffer("value", 1, end, a.width)
	case formBits:
		a.values = buffer("value", 1, (end+7)>>3, 1)
	case formText:
		a.values, a.extra = buffer("offset", 1, end+1, a.width), buffer("text", 2, 0, 1)
		check = func() error { return a.checkOffsets(int64(len(bufferOf(data, 2)))) }
	case formTextView:
		a.values = buffer("view", 1, end, a.width)
		check = func() error { return d.describeViews(a, data) }
	case formList:
		a.values = buffer("offset", 1, end+1, a.width)
		check = func() error { return a.checkOffsets(a.children.rows) }
	case formListView:
		a.values, a.extra = buffer("offset", 1, end, a.width), buffer("size", 2, end, a.width)
		check = a.checkListViews
	case formFixedList:
		if a.width < 0 || a.width > 0 && a.children.rows/int64(a.width) < end {
			return fmt.Errorf("it has %d elements, too few for %d lists of %d", a.children.rows, end, a.width)
		}
	case formStruct:
		return a.checkFields(dt)
	case formDictionary:
		a.values = buffer("index", 1, end, a.width)
		check = func() error { return d.describeCodes(a, dt.(*arrow.DictionaryType)) }
	case formCarried:
		union, ok := dt.(arrow.UnionType)
		if !ok {
			return d.describeRuns(a, dt.(*arrow.RunEndEncodedType))
		}
		if a.values = buffer("type", 1, end, 1); union.Mode() == arrow.DenseMode {
			a.extra = buffer("offset", 2, end, 4)
		}
		check = func() error { return d.describeVariants(a, union) }
	}
	if err != nil {
		return err
	}
	return check()
}

func (a *nativeArray) checkOffsets(limit int64) error {
	from := a.signed(a.values, 0)
	for row := range a.rows {
		to := a.signed(a.values, row+1)
		if from < 0 || to < from || to > limit {
			return fmt.Errorf("row %d has offsets %d to %d, into a length of %d", row, from, to, limit)
		}
		from = to
	}
	return nil
}

func (a *nativeArray) checkListViews() error {
	for row := range a.rows {
		s := a.elements(row)
		if a.valid(row) && (s.first < 0 || s.count < 0 || s.count > a.children.rows-s.first) {
			return fmt.Errorf("row %d has %d elements from offset %d, of %d", row, s.count, s.first, a.children.rows)
		}
	}
	return nil
}

func (a *nativeArray) checkFields(dt arrow.DataType) error {
	for k, f := range childFields(dt) {
		if rows := a.child(k).rows; rows < a.first+a.rows {
			return fmt.Errorf("%q has %d rows, not %d", f.Name, rows, a.first+a.rows)
		}
	}
	return nil
}

func (d *describer) describeViews(a *nativeArray, data arrow.ArrayData) error {
	count := len(data.Buffers()) - 2
	addresses, sizes := make([]unsafe.Pointer, count+1), make([]int64, count)
	for i := range count {
		if text := bufferOf(data, 2+i); len(text) > 0 {
			addresses[i], sizes[i] = d.keep(unsafe.Pointer(&text[0])), int64(len(text))
		}
	}
	a.extra = d.keep(unsafe.Pointer(&addresses[0]))
	for row := range a.rows {
		v := slot[textView](a.values, a.first+row)
		if !a.valid(row) || 0 <= v.size && v.size <= maxInline {
			continue
		}
		if v.size < 0 || v.buffer < 0 || int(v.buffer) >= count || v.offset < 0 || int64(v.offset)+int64(v.size) > sizes[v.buffer] {
			return fmt.Errorf("row %d views %d bytes at offset %d of buffer %d, which are not there", row, v.size, v.offset, v.buffer)
		}
	}
	return nil
}

// deriveValidity gives a the validity that fill sets the bits of.
func (d *describer) deriveValidity(a *nativeArray, fill func(bits []byte)) {
	bits := make([]byte, (a.first+a.rows+7)>>3)
	fill(bits)
	a.validity = d.keep(unsafe.Pointer(&bits[0]))
}

func (d *describer) deriveFromRows(a *nativeArray, valid func(row int64) bool) {
	d.deriveValidity(a, func(bits []byte) {
		for row := range a.rows {
			bitutil.SetBitTo(bits, int(a.first+row), valid(row))
		}
	})
}

// codeCount returns how many values a type of index can tell apart.
func codeCount(index arrow.DataType) int64 {
	_, width := layoutOf(index)
	bits := 8 * width
	if !arrow.IsUnsignedInteger(index.ID()) {
		bits--
	}
	return 1 << min(bits, 62)
}

func (d *describer) describeCodes(a *nativeArray, dt *arrow.DictionaryType) error {
	if !arrow.IsInteger(dt.IndexType.ID()) {
		return fmt.Errorf("its indices have type %s", dt.IndexType)
	}
	dictionary := a.children
	limit := min(dictionary.rows, codeCount(dt.IndexType))
	for row := range a.rows {
		if code := a.code(row); (code < 0 || code >= limit) && a.valid(row) {
			return fmt.Errorf("row %d has an index outside its dictionary of %d values", row, dictionary.rows)
		}
	}
	if dictionary.mayBeNull() {
		d.deriveFromRows(a, func(row int64) bool { return a.valid(row) && dictionary.valid(a.code(row)) })
	}
	return nil
}

func (d *describer) describeVariants(a *nativeArray, dt arrow.UnionType) error {
	ids, nulls := dt.ChildIDs(), false
	for row := range a.rows {
		code := *slot[int8](a.values, a.first+row)
		if code < 0 || int(code) >= len(ids) || ids[code] < 0 || ids[code] >= dt.NumFields() {
			return fmt.Errorf("row %d has the unknown type code %d", row, code)
		}
		k, at := a.variant(dt, row)
		if at < 0 || at >= a.child(k).rows {
			return fmt.Errorf("row %d is row %d of a variant with %d rows", row, at, a.child(k).rows)
		}
		nulls = nulls || !a.child(k).valid(at)
	}
	if nulls {
		d.deriveFromRows(a, func(row int64) bool {
			k, at := a.variant(dt, row)
			return a.child(k).valid(at)
		})
	}
	return nil
}

func (d *describer) describeRuns(a *nativeArray, dt *arrow.RunEndEncodedType) error {
	if !dt.ValidRunEndsType(dt.RunEnds()) {
		return fmt.Errorf("its run ends have type %s", dt.RunEnds())
	}
	ends, values, last := a.child(0), a.child(1), int64(0)
	for run := range ends.rows {
		end := ends.signed(ends.values, run)
		if end <= last || !ends.valid(run) {
			return fmt.Errorf("run %d does not end after row %d", run, last)
		}
		last = end
	}
	if last < a.first+a.rows || values.rows < ends.rows {
		return fmt.Errorf("%d runs of %d values end at row %d, of %d", ends.rows, values.rows, last, a.first+a.rows)
	}
	if values.mayBeNull() {
		d.deriveValidity(a, func(bits []byte) {
			at := a.first
			a.runs(0, a.rows, func(run, count int64) {
				bitutil.SetBitsTo(bits, at, count, values.valid(run))
				at += count
			})
		})
	}
	return nil
}
