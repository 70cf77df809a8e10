package csv

import (
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// reading is how the values of a column are to be understood.
type reading struct {
	forms   forms
	decimal byte
	order   order
	own     bool // in the spellings that the user gave
	doubt   doubt
	digits  spelling.Span
	// unproved says that the marks or the order are not shown by the column itself, so further rows could overturn them.
	unproved bool
}

// doubt is why a column cannot be read without an option.
type doubt int

const (
	noDoubt doubt = iota
	doubtOfMark
	doubtOfOrder
	doubtOfYear
	mixedOrders
)

// habits is what the columns that leave no doubt show of their writer.
type habits struct{ point, comma, dayFirst, monthFirst bool }

func (h *habits) learn(columns []evidence) {
	// shows reports whether a column is of some forms in one way, and is text in the other.
	shows := func(e evidence, way, other, family forms) bool {
		return other.has(formText) && (e.common|way).only(family&^(formGrouped|formOwed), family) && !e.isOwn()
	}
	for _, e := range columns {
		h.point = h.point || shows(e, e.point, e.comma, numberForms&^formCode)
		h.comma = h.comma || shows(e, e.comma, e.point, numberForms&^formCode)
		if !e.mayLeadWithYear() {
			h.dayFirst = h.dayFirst || shows(e, e.dayFirst, e.monthFirst, momentForms)
			h.monthFirst = h.monthFirst || shows(e, e.monthFirst, e.dayFirst, momentForms)
		}
	}
}

// or fills in what a file does not show from what others do.
func (h habits) or(others habits) habits {
	if !h.point && !h.comma {
		h.point, h.comma = others.point, others.comma
	}
	if !h.dayFirst && !h.monthFirst {
		h.dayFirst, h.monthFirst = others.dayFirst, others.monthFirst
	}
	return h
}

func (e evidence) isOwn() bool { return e.formatted.has(noteFormatted) && !e.formatted.has(formText) }

func (e evidence) mayLeadWithYear() bool {
	return e.common.has(noteYearMayLead) && !e.common.has(noteYearLast)
}

// interpret chooses among the ways to read a column.
func (f *File) interpret(position int, h habits) reading {
	e := f.evidence[position]
	r := reading{forms: e.common, decimal: f.decimal, order: f.order}
	if r.own = e.isOwn() && (f.given[position] == nil || takesOwnSpelling(f.given[position])); r.own {
		r.forms, r.decimal = e.formatted, '.'
		return r
	}
	if e.formatted.has(noteFormatted) && e.formatted.has(momentForms) && (e.common | e.dayFirst | e.monthFirst).has(momentForms) && f.order == unknownOrder {
		r.forms |= formText // the usual spellings might contradict the format, which only some values fit
	}
	if r.decimal == 0 {
		r.decimal, r.doubt = f.decimalMark(e, h, f.given[position] != nil)
		mayBeList := f.delimiter[0] == ',' && f.given[position] == nil
		r.unproved = e.point != 0 && !e.comma.has(formText) && (!e.point.has(formText) || mayBeList)
	}
	if r.decimal == ',' {
		r.forms, r.digits = r.forms|e.comma, e.commaDigits
	} else {
		r.forms, r.digits = r.forms|e.point, e.pointDigits
	}
	byDay, byMonth := !e.dayFirst.has(formText), !e.monthFirst.has(formText)
	r.unproved = r.unproved || r.order == unknownOrder && e.dayFirst != 0 && byDay && byMonth
	switch {
	case r.order == dayFirst && !byDay, r.order == monthFirst && !byMonth, !byDay && !byMonth:
		r.doubt = mixedOrders
	case r.order != unknownOrder:
	case e.mayLeadWithYear():
		r.doubt = doubtOfYear
	case !byMonth, byDay && h.dayFirst && !h.monthFirst:
		r.order = dayFirst
	case !byDay, h.monthFirst && !h.dayFirst:
		r.order = monthFirst
	case e.dayFirst != 0:
		r.doubt = doubtOfOrder
	}
	r.forms |= (e.dayFirst | e.monthFirst) &^ formText
	return r
}

// decimalMark goes by a column, by all others, and by those of its name in other files.
func (f *File) decimalMark(e evidence, h habits, isNumber bool) (byte, doubt) {
	delimiter := f.delimiter[0]
	switch {
	case e.point == 0, e.comma.has(formText):
		return '.', noDoubt
	case e.point.has(formText):
		// Between commas and beside decimal points, "1,2" is rather a list.
		if delimiter == ',' && h.point && !isNumber {
			return '.', noDoubt
		}
		return ',', noDoubt
	}
	// All that have a mark are like 1.234 or 1,234. But for a spreadsheet's semicolons, another column's
	// comma is too little reason to make a plain 1.234 a thousand times larger.
	switch onlyPoints := !e.comma.has(formFloat); {
	case h.point && !h.comma, onlyPoints && !h.comma && delimiter != ';':
		return '.', noDoubt
	case h.comma && !h.point && (!onlyPoints || delimiter == ';'):
		return ',', noDoubt
	case onlyPoints:
		return '.', doubtOfMark
	}
	return ',', doubtOfMark
}

// Unite returns files in which the columns of one name have one type, as if they were one
// long file. Each keeps its own spellings, and follows the others only where it leaves doubt.
func Unite(files []*File) ([]*File, error) {
	var shared habits
	marks := map[string]habits{} // they go with the delimiter
	for _, f := range files {
		shared.learn(f.evidence)
		h := marks[string(f.delimiter)]
		h.learn(f.evidence)
		marks[string(f.delimiter)] = h
	}
	united, all, digits := make([]*File, len(files)), map[string]forms{}, map[string]spelling.Span{}
	for i, f := range files {
		var own habits
		own.learn(f.evidence)
		alike := marks[string(f.delimiter)]
		shared.point, shared.comma = alike.point, alike.comma
		u := *f
		u.readings, united[i] = make([]reading, len(f.names)), &u
		for position, name := range f.names {
			r := f.interpret(position, own.or(shared))
			r.digits.Add(digits[name])
			u.readings[position], all[name], digits[name] = r, all[name]|r.forms, r.digits
		}
	}
	for _, f := range united {
		fields := make([]arrow.Field, len(f.names))
		for position, name := range f.names {
			typ := f.given[position]
			if typ == nil {
				typ = all[name].arrowType(digits[name])
			}
			if typ.ID() == arrow.STRING || typ.ID() == arrow.BOOL {
				f.readings[position].doubt, f.readings[position].unproved = noDoubt, false
			}
			fields[position] = arrow.Field{Name: name, Type: typ, Nullable: true}
		}
		f.schema = arrow.NewSchema(fields, nil)
	}
	return united, nil
}

// InDoubt reports whether a column could be read in two ways. Asking for it is an error.
func (f *File) InDoubt() bool {
	for _, r := range f.readings {
		if r.doubt != noDoubt {
			return true
		}
	}
	return false
}

// explainDoubt reads a column again to find a value that shows the doubt.
func (f *File) explainDoubt(position int) error {
	r := f.readings[position]
	b := batches.Get().(*batch)
	defer batches.Put(b)
	var seen evidence
	for in, err := range f.reread() {
		if err != nil {
			return err
		}
		err := b.each(&f.layout, in.text, func() error {
			for c := b.column(position); len(c.cells) > 0; c = c.from(1) {
				value := trim(c.cells[0].of(c.text))
				f.observe(&seen, value)
				if cause := f.describe(r.doubt, seen, value); cause != "" {
					return faultAt(int(c.cells[0].start), "column %q: %q %s, or read the column as text with %s",
						f.names[position], value, cause, option("ColumnType"))
				}
			}
			return nil
		})
		if recycle(in.text); err != nil {
			return from(in.offset, err)
		}
	}
	return errors.New(changed)
}

// describe returns nothing until the latest value, which is part of the evidence, raises the doubt.
func (f *File) describe(d doubt, e evidence, value []byte) string {
	byDay, byMonth := !e.dayFirst.has(formText), !e.monthFirst.has(formText)
	switch {
	case d == doubtOfMark && e.point != 0:
		byPoint, _ := spelling.Marks{Decimal: '.'}.Plain(nil, value)
		byComma, _ := spelling.Marks{Decimal: ','}.Plain(nil, value)
		return fmt.Sprintf("is ambiguous: it could be %s or %s; set %s", byPoint, byComma, option("DecimalMark"))
	case d == doubtOfOrder && e.dayFirst != 0:
		return "is ambiguous: the day or the month could come first; choose dmy or mdy with " + option("DateFormat")
	case d == doubtOfYear && e.mayLeadWithYear():
		return "is ambiguous: the year could come first or last; choose dmy, mdy or a format such as %y/%m/%d with " + option("DateFormat")
	case d != mixedOrders:
	case f.order == dayFirst && !byDay, f.order == monthFirst && !byMonth:
		return "does not have day and month in the order of " + option("DateFormat") + "; change that"
	case !byDay && !byMonth:
		return "has day and month in another order than a date above it; mend the file"
	}
	return ""
}
